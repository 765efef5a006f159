// What the baselines share. They take one channel of uint8 or uint32, and sum it as uint32.
#pragma once

#include "cuda/pieces/for_each.cuh"
#include "cuda/pieces/warp.cuh"

namespace satbox::cuda::baselines {

constexpr int kWarps = 8, kThreads = kWarps * kWarpLanes;

__device__ inline bool holds(const Surface& matrix, int64_t x, int64_t y) {
  return x >= 0 && y >= 0 && x < matrix.width && y < matrix.height;
}

// Zero outside the matrix.
__device__ inline uint32_t read(const Surface& matrix, int64_t x, int64_t y) {
  if (!holds(matrix, x, y)) return 0;
  return matrix.dtype == Dtype::uint8 ? matrix.row<uint8_t>(y)[x] : matrix.row<uint32_t>(y)[x];
}

__device__ inline void write(const Surface& matrix, int64_t x, int64_t y, uint32_t value) {
  if (holds(matrix, x, y)) matrix.row<uint32_t>(y)[x] = value;
}

inline Surface allocateTransposed(Queue& queue, const Surface& matrix) {
  return queue.allocateSurface(Dtype::uint32, {matrix.height, matrix.width}, 1);
}

inline int32_t squaresAlong(int32_t side) { return int32_t(divideUp(side, kWarpLanes)); }

// Through shared memory, so that both the reads and the writes run along rows.
static __global__ void transposeKernel(Surface from, Surface to, int32_t squaresAcross) {
  __shared__ uint32_t square[kWarpLanes][kWarpLanes + 1];
  const int64_t left = blockIdx.x % squaresAcross * kWarpLanes, top = blockIdx.x / squaresAcross * kWarpLanes;
  const int lane = laneIndex();
  for (int row = warpIndex(); row < kWarpLanes; row += kWarps)
    square[row][lane] = read(from, left + lane, top + row);
  __syncthreads();
  for (int row = warpIndex(); row < kWarpLanes; row += kWarps)
    write(to, top + lane, left + row, square[lane][row]);
}

inline void transpose(Queue& queue, const Surface& from, const Surface& to) {
  const int32_t across = squaresAlong(from.width);
  queue.launch(transposeKernel, int64_t{across} * squaresAlong(from.height), kThreads, from, to, across);
}

struct WarpOffset {
  uint32_t before, total;
};

// For each lane, the sum of `value` over the warps before this one, and over all. The whole block calls it.
__device__ inline WarpOffset acrossWarps(uint32_t value) {
  __shared__ uint32_t values[kWarps][kWarpLanes];
  values[warpIndex()][laneIndex()] = value;
  __syncthreads();
  WarpOffset offset{0, 0};
  for (int warp = 0; warp < kWarps; ++warp) {
    if (warp == warpIndex()) offset.before = offset.total;
    offset.total += values[warp][laneIndex()];
  }
  __syncthreads();
  return offset;
}

// Scans kCount · 32 neighbours of row y, of which each lane holds every 32nd. Returns `carry` plus their sum.
template <int kCount>
__device__ uint32_t scanAlongWarp(const Surface& source, int64_t left, int64_t y, uint32_t carry,
                                  uint32_t (&sums)[kCount]) {
#pragma unroll
  for (int index = 0; index < kCount; ++index)
    sums[index] = read(source, left + index * kWarpLanes + laneIndex(), y);
#pragma unroll
  for (int index = 0; index < kCount; ++index) {
    sums[index] = carry + inclusiveWarpScan(sums[index]);
    carry = __shfl_sync(kAllLanes, sums[index], kWarpLanes - 1);
  }
  return carry;
}

}  // namespace satbox::cuda::baselines
