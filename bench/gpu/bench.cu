// Times each table algorithm beside a copy of as many bytes, and checks its result. One file and plain
// runtime calls, so that profilers and cycle simulators can run it.
//
//   gpu-bench [SIZE] [ALGORITHM] [RUNS]     SIZE is 4096 or 3840x2160; ALGORITHM may be "all"
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string>

#include "cuda/tables/build_table.cuh"
#include "plain_queue.h"

using namespace satbox;
using namespace satbox::cuda;

namespace {

// A seeded image and its table, on the host and the device.
template <class Sample>
class Problem {
 public:
  Problem(Size size, Dtype dtype)
      : source_(queue_.allocateSurface(dtype, size, 1)),
        table_(queue_.allocateSurface(Dtype::uint32, size, 1)),
        expected_(table_.pitch * size.height) {
    std::vector<Sample> samples(source_.pitch * size.height);
    uint32_t state = 1;
    for (size_t y = 0; y < size_t(size.height); ++y) {
      uint32_t rowSum = 0;
      for (size_t at = y * table_.pitch; at < y * table_.pitch + size.width; ++at) {
        state = state * 1664525 + 1013904223;
        rowSum += samples[at] = Sample(state >> 24);
        expected_[at] = rowSum + (y > 0 ? expected_[at - table_.pitch] : 0);
      }
    }
    SATBOX_CUDA(cudaMemcpy, source_.data, samples.data(), samples.size() * sizeof(Sample),
                cudaMemcpyHostToDevice);
  }

  // Reads and writes as many bytes in all as a table must.
  float timeCopy(int runs) {
    const size_t bytes = expected_.size() * (sizeof(Sample) + sizeof(uint32_t)) / 2;
    const void* from = queue_.zeroedWords(bytes / sizeof(uint32_t) + 1);
    return median(runs, [&] {
      SATBOX_CUDA(cudaMemcpyAsync, table_.data, from, bytes, cudaMemcpyDeviceToDevice, nullptr);
    });
  }

  float timeTable(Algorithm algorithm, int runs) {
    SATBOX_CUDA(cudaMemsetAsync, table_.data, 0xa5, expected_.size() * sizeof(uint32_t), nullptr);
    return median(runs, [&] { buildTable<uint32_t>(queue_, algorithm, {source_}, table_); });
  }

  bool isTableRight() const {
    std::vector<uint32_t> actual(expected_.size());
    SATBOX_CUDA(cudaMemcpy, actual.data(), table_.data, actual.size() * sizeof(uint32_t),
                cudaMemcpyDeviceToHost);
    for (size_t row = 0; row < actual.size(); row += table_.pitch) {
      if (!std::equal(&actual[row], &actual[row] + table_.width, &expected_[row])) return false;
    }
    return true;
  }

 private:
  // With more than one run, the first only warms up.
  float median(int runs, const std::function<void()>& enqueue) {
    cudaEvent_t start, stop;
    SATBOX_CUDA(cudaEventCreate, &start);
    SATBOX_CUDA(cudaEventCreate, &stop);
    std::vector<float> times(runs);
    const size_t mark = queue_.mark();
    for (float& time : times) {
      SATBOX_CUDA(cudaEventRecord, start, nullptr);
      enqueue();
      SATBOX_CUDA(cudaEventRecord, stop, nullptr);
      queue_.finish();
      queue_.rewind(mark);
      SATBOX_CUDA(cudaEventElapsedTime, &time, start, stop);
    }
    SATBOX_CUDA(cudaEventDestroy, start);
    SATBOX_CUDA(cudaEventDestroy, stop);
    if (runs > 1) times.erase(times.begin());
    std::sort(times.begin(), times.end());
    return times[times.size() / 2];
  }

  PlainQueue queue_;
  Surface source_, table_;
  std::vector<uint32_t> expected_;
};

template <class Sample>
bool report(Size size, Dtype dtype, const std::string& chosen, int runs) {
  Problem<Sample> problem(size, dtype);
  const float copy = problem.timeCopy(runs);
  std::printf("\n| %dx%d, uint%zu to uint32 | ms | Times the copy | Result |\n|---|---|---|---|\n",
              size.width, size.height, 8 * sizeof(Sample));
  std::printf("| device copy | %.4f | 1.00 | |\n", copy);
  bool allRight = true;
  for (const std::string_view name : kAlgorithmNames) {
    if (chosen != "all" && chosen != name) continue;
    const float time = problem.timeTable(*algorithmNamed(name), runs);
    const bool isRight = problem.isTableRight();
    std::printf("| %s | %.4f | %.2f | %s |\n", name.data(), time, time / copy, isRight ? "right" : "WRONG");
    allRight &= isRight;
  }
  return allRight;
}

}  // namespace

int main(int count, char** arguments) {
  Size size{4096, 4096};
  const int sides = count > 1 ? std::sscanf(arguments[1], "%9dx%9d", &size.width, &size.height) : 2;
  if (sides == 1) size.height = size.width;
  const std::string chosen = count > 2 ? arguments[2] : "all";
  const int runs = count > 3 ? std::atoi(arguments[3]) : 21;
  if (sides < 1 || size.width < 1 || size.height < 1 || size.area() > INT32_MAX || runs < 1 ||
      (chosen != "all" && !algorithmNamed(chosen))) {
    std::fprintf(stderr, "usage: gpu-bench [SIDE | WIDTHxHEIGHT] [ALGORITHM] [RUNS]\nAlgorithms: all");
    for (const std::string_view name : kAlgorithmNames) std::fprintf(stderr, ", %s", name.data());
    std::fprintf(stderr, "\n");
    return 2;
  }

  try {
    const char* chosenDevice = std::getenv("SATBOX_CUDA_DEVICE");
    const int device = chosenDevice ? std::atoi(chosenDevice) : 0;
    SATBOX_CUDA(cudaSetDevice, device);
    cudaDeviceProp properties{};
    SATBOX_CUDA(cudaGetDeviceProperties, &properties, device);
    std::printf("%s\n", properties.name);
    const bool narrow = report<uint8_t>(size, Dtype::uint8, chosen, runs);
    const bool wide = report<uint32_t>(size, Dtype::uint32, chosen, runs);
    return narrow && wide ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "The GPU cannot be used: %s\n", error.what());
    return 1;
  }
}
