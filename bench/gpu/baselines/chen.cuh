// Chen, Wahib, Takizawa, Takano and Matsuoka, "Efficient Algorithms for the Summed Area Tables Primitive on
// GPUs". Each warp holds 32 × 32 entries in registers; BRLT transposes them there, by way of shared memory.
#pragma once

#include "matrix.cuh"

namespace satbox::cuda::baselines {

using Registers = uint32_t[kWarpLanes];

__device__ inline void transposeRegisters(Registers& data) {
  __shared__ uint32_t squares[kWarps][kWarpLanes][kWarpLanes + 1];
  auto& square = squares[warpIndex()];
#pragma unroll
  for (int index = 0; index < kWarpLanes; ++index) square[index][laneIndex()] = data[index];
  __syncwarp();
#pragma unroll
  for (int index = 0; index < kWarpLanes; ++index) data[index] = square[laneIndex()][index];
}

enum class Pass { transposeThenScan, scanThenTranspose, columns };

// A block takes 32 lines, and its warps successive stretches of them. Each lane ends up with one line and
// writes it down a column: a row comes out transposed, and a column as it was.
template <Pass kPass>
__global__ __launch_bounds__(kThreads, 1) void registerScanKernel(Surface from, Surface to) {
  const int64_t firstLine = int64_t{blockIdx.x} * kWarpLanes, line = firstLine + laneIndex();
  uint32_t carry = 0;
  for (int64_t round = 0; round < to.height; round += kThreads) {
    const int64_t start = round + warpIndex() * kWarpLanes;
    Registers data;
#pragma unroll
    for (int index = 0; index < kWarpLanes; ++index) {
      data[index] = kPass == Pass::columns ? read(from, line, start + index)
                                           : read(from, start + laneIndex(), firstLine + index);
      if constexpr (kPass == Pass::scanThenTranspose) data[index] = inclusiveWarpScan(data[index]);
    }
    if constexpr (kPass != Pass::columns) transposeRegisters(data);
    if constexpr (kPass != Pass::scanThenTranspose) {
#pragma unroll
      for (int index = 1; index < kWarpLanes; ++index) data[index] += data[index - 1];
    }
    const WarpOffset offset = acrossWarps(data[kWarpLanes - 1]);
#pragma unroll
    for (int index = 0; index < kWarpLanes; ++index)
      write(to, line, start + index, carry + offset.before + data[index]);
    carry += offset.total;
  }
}

// A warp for each row.
static __global__ __launch_bounds__(kThreads, 1) void warpRowKernel(Surface from, Surface to) {
  const int64_t y = int64_t{blockIdx.x} * kWarps + warpIndex();
  uint32_t carry = 0;
  for (int64_t left = 0; left < from.width; left += kWarpLanes * kWarpLanes) {
    Registers data;
    carry = scanAlongWarp(from, left, y, carry, data);
#pragma unroll
    for (int index = 0; index < kWarpLanes; ++index)
      write(to, left + index * kWarpLanes + laneIndex(), y, data[index]);
  }
}

// BRLT-ScanRow or ScanRow-BRLT: the same kernel twice.
template <Pass kPass>
void twiceTransposed(Queue& queue, const Surface& source, const Surface& table) {
  const Surface turned = allocateTransposed(queue, table);
  queue.launch(registerScanKernel<kPass>, squaresAlong(turned.width), kThreads, source, turned);
  queue.launch(registerScanKernel<kPass>, squaresAlong(table.width), kThreads, turned, table);
}

inline void scanRowColumn(Queue& queue, const Surface& source, const Surface& table) {
  queue.launch(warpRowKernel, divideUp(table.height, kWarps), kThreads, source, table);
  queue.launch(registerScanKernel<Pass::columns>, squaresAlong(table.width), kThreads, table, table);
}

}  // namespace satbox::cuda::baselines
