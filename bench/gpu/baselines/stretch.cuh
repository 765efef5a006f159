// The scans of one long row differ only in how each stretch of it learns the sum of those before.
#pragma once

#include "matrix.cuh"

namespace satbox::cuda::baselines {

// A block's part of the row, scanned in registers. The whole block constructs it.
class Stretch {
 public:
  static constexpr int kItems = 8, kLength = kThreads * kItems;

  static int32_t countIn(const Surface& row) { return int32_t(divideUp(row.width, kLength)); }

  __device__ Stretch(const Surface& source, int64_t number)
      : left_(number * kLength + warpIndex() * kWarpLanes * kItems) {
    offset_ = acrossWarps(scanAlongWarp(source, left_, 0, 0, sums_));
  }

  __device__ uint32_t total() const { return offset_.total; }

  __device__ void store(const Surface& output, uint32_t carry) const {
#pragma unroll
    for (int index = 0; index < kItems; ++index) {
      write(output, left_ + index * kWarpLanes + laneIndex(), 0, carry + offset_.before + sums_[index]);
    }
  }

 private:
  int64_t left_;
  uint32_t sums_[kItems];
  WarpOffset offset_;
};

}  // namespace satbox::cuda::baselines
