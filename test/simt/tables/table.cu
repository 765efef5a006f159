// Builds one uint32 table with the real kernels, and prints whether it is right.
//
//   table ALGORITHM|columns WIDTH HEIGHT uint8|uint32
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "../../../bench/gpu/plain_queue.h"
#include "cuda/tables/build_table.cuh"

using namespace satbox;
using namespace satbox::cuda;

namespace {

template <class Sample>
bool buildAndCheck(std::string_view method, Size size, Dtype dtype) {
  PlainQueue queue;
  const Surface source = queue.allocateSurface(dtype, size, 1);
  const Surface table = queue.allocateSurface(Dtype::uint32, size, 1);
  std::vector<Sample> samples(source.pitch * size.height);
  uint32_t state = 1;
  for (Sample& sample : samples) sample = Sample((state = state * 1664525 + 1013904223) >> 24);
  SATBOX_CUDA(cudaMemcpy, source.data, samples.data(), samples.size() * sizeof(Sample),
              cudaMemcpyHostToDevice);

  const Axis axis = method == "columns" ? Axis::columns : Axis::both;
  const Algorithm algorithm = axis == Axis::columns ? Algorithm::lcp : algorithmNamed(method).value();
  buildTable<uint32_t>(queue, algorithm, {source}, table, axis);
  queue.finish();

  std::vector<uint32_t> entries(table.pitch * size.height), columnSums(size.width);
  SATBOX_CUDA(cudaMemcpy, entries.data(), table.data, entries.size() * sizeof(uint32_t),
              cudaMemcpyDeviceToHost);
  for (int32_t y = 0; y < size.height; ++y) {
    uint32_t sum = 0;
    for (int32_t x = 0; x < size.width; ++x) {
      sum += columnSums[x] += samples[y * source.pitch + x];
      if (entries[y * table.pitch + x] != (axis == Axis::columns ? columnSums[x] : sum)) return false;
    }
  }
  return true;
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 5) return 2;
  try {
    const Size size{std::atoi(arguments[2]), std::atoi(arguments[3])};
    const bool isRight = std::string_view(arguments[4]) == "uint8"
                             ? buildAndCheck<uint8_t>(arguments[1], size, Dtype::uint8)
                             : buildAndCheck<uint32_t>(arguments[1], size, Dtype::uint32);
    std::printf(isRight ? "right" : "wrong");
    return !isRight;
  } catch (const std::exception& error) {
    std::printf("%s", error.what());
    return 1;
  }
}
