#pragma once

#include <algorithm>
#include <vector>

#include "plain_queue.h"

namespace satbox::cuda {

// A seeded image of 8-bit values on the device, room for its table, and that table by brute force.
class Problem {
 public:
  // A `padded` table has room for a row above it and a column to its left.
  Problem(PlainQueue& queue, Size size, Dtype dtype, bool padded = false)
      : source(queue.allocateSurface(dtype, size, 1)),
        table(allocateTable(queue, size, padded)),
        samples_(source.pitch * size.height) {
    uint32_t state = 1;
    for (uint32_t& sample : samples_) sample = (state = state * 1664525 + 1013904223) >> 24;
    const std::vector<uint8_t> narrow(samples_.begin(), samples_.end());
    const void* host = dtype == Dtype::uint8 ? static_cast<const void*>(narrow.data()) : samples_.data();
    SATBOX_CUDA(cudaMemcpy, source.data, host, samples_.size() * bytesOf(dtype), cudaMemcpyHostToDevice);
  }

  size_t tableBytes() const { return (table.pitch * (table.height - 1) + table.width) * sizeof(uint32_t); }

  // Without `alongRows`, the sums down the columns alone are expected.
  bool isTableRight(bool alongRows = true) const {
    std::vector<uint32_t> entries(tableBytes() / sizeof(uint32_t)), columnSums(table.width);
    SATBOX_CUDA(cudaMemcpy, entries.data(), table.data, tableBytes(), cudaMemcpyDeviceToHost);
    for (size_t y = 0; y < size_t(table.height); ++y) {
      uint32_t sum = 0;
      for (size_t x = 0; x < size_t(table.width); ++x) {
        sum += columnSums[x] += samples_[y * source.pitch + x];
        if (entries[y * table.pitch + x] != (alongRows ? sum : columnSums[x])) return false;
      }
    }
    return true;
  }

  const Surface source, table;

 private:
  static Surface allocateTable(PlainQueue& queue, Size size, bool padded) {
    if (!padded) return queue.allocateSurface(Dtype::uint32, size, 1);
    constexpr int32_t kLead = 32;
    const Surface whole = queue.allocateSurface(Dtype::uint32, {size.width + kLead, size.height + 1}, 1);
    return {whole.row<uint32_t>(1) + kLead, Dtype::uint32, whole.pitch, size.width, size.height, 1};
  }

  std::vector<uint32_t> samples_;
};

}  // namespace satbox::cuda
