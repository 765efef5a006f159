// Work in which no thread needs another: body(index) or body(x, y), a struct passed by value.
#pragma once

#include "cuda/runtime/queue.h"
#include "cuda/tuning.h"

namespace satbox::cuda {

template <class Body>
__global__ __launch_bounds__(kElementwiseThreads, kElementwiseBlocksPerMultiprocessor) void forEachKernel(
    int64_t count, const __grid_constant__ Body body) {
  const int64_t stride = int64_t{gridDim.x} * kElementwiseThreads;
  for (int64_t index = int64_t{blockIdx.x} * kElementwiseThreads + threadIdx.x; index < count;
       index += stride) {
    body(index);
  }
}

template <class Body>
void forEach(Queue& queue, int64_t count, const Body& body) {
  const int64_t blocks = lesser<int64_t>(divideUp(count, kElementwiseThreads), kMostElementwiseBlocks);
  queue.launch(forEachKernel<Body>, blocks, kElementwiseThreads, count, body);
}

template <class Body>
struct AtPixel {
  uint32_t width;
  Body body;

  // Under 2^31 pixels, so the cheaper division serves.
  __device__ void operator()(int64_t index) const {
    body(int32_t(uint32_t(index) % width), int32_t(uint32_t(index) / width));
  }
};

template <class Body>
void forEachPixel(Queue& queue, Size size, const Body& body) {
  forEach(queue, size.area(), AtPixel<Body>{uint32_t(size.width), body});
}

}  // namespace satbox::cuda
