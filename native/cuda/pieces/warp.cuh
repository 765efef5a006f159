#pragma once

#include <cuda_runtime.h>

#include "cuda/tuning.h"

namespace satbox::cuda {

constexpr unsigned kAllLanes = 0xffffffff;

__device__ inline int laneIndex() { return threadIdx.x % kWarpLanes; }
__device__ inline int warpIndex() { return threadIdx.x / kWarpLanes; }

// The sum over this lane and those below it. All 32 lanes must call it.
template <class Sum>
__device__ Sum inclusiveWarpScan(Sum value) {
#pragma unroll
  for (int distance = 1; distance < kWarpLanes; distance *= 2) {
    const Sum below = __shfl_up_sync(kAllLanes, value, distance);
    if (laneIndex() >= distance) value += below;
  }
  return value;
}

}  // namespace satbox::cuda
