// Look-back column-wise prefix sums, after Tokura: one launch, one read and one write. A tile is 32 columns
// of 32 strips, and each thread holds one strip of one column in registers.
#pragma once

#include "cuda/pieces/chains.cuh"
#include "cuda/pieces/terms.cuh"
#include "cuda/pieces/tile_grid.h"

namespace satbox::cuda {

constexpr int kLcpThreads = kWarpLanes * kWarpLanes;
constexpr int kLcpTileHeight = kWarpLanes * kLcpRowsPerThread;

// The diagonal arrangement: a warp meets 32 banks along a row or a column.
template <class Sum>
struct StripSums {
  Sum cells[kWarpLanes][kWarpLanes];

  __device__ Sum& at(int strip, int column) { return cells[strip][(strip + column) % kWarpLanes]; }
};

// `table` may be the source itself, since a thread writes only what it alone read.
template <class Sum>
__global__ __launch_bounds__(kLcpThreads, 1) void lcpKernel(const __grid_constant__ Terms terms,
                                                            Surface table, TileGrid grid, uint32_t* tickets,
                                                            Chains<Sum> chains) {
  __shared__ StripSums<Sum> strips;
  __shared__ Sum columnSums[kWarpLanes];
  const int lane = laneIndex(), warp = warpIndex();
  const uint32_t ticket = drawTicket(tickets);
  const auto row = int32_t(ticket / grid.columns), column = int32_t(ticket % grid.columns);
  const int64_t x = int64_t{column} * kWarpLanes + lane,
                top = int64_t{row} * kLcpTileHeight + warp * kLcpRowsPerThread;
  const int rows =
      x < table.rowLength() ? int(clamped<int64_t>(table.height - top, 0, kLcpRowsPerThread)) : 0;

  Sum strip[kLcpRowsPerThread] = {};
  withSourceType<Sum>(terms.source.dtype, [&](auto sample) {
    using Sample = decltype(sample);
    const int channel = int(x % table.channels);
#pragma unroll
    for (int y = 0; y < kLcpRowsPerThread; ++y) {
      if (y < rows) strip[y] = termOf<Sum>(terms, terms.source.row<Sample>(top + y)[x], channel);
    }
  });
#pragma unroll
  for (int y = 1; y < kLcpRowsPerThread; ++y) strip[y] += strip[y - 1];
  strips.at(warp, lane) = strip[kLcpRowsPerThread - 1];
  __syncthreads();

  // Warp i scans column i.
  const Sum throughStrip = inclusiveWarpScan(strips.at(lane, warp));
  strips.at(lane, warp) = throughStrip;
  if (lane == kWarpLanes - 1) columnSums[warp] = throughStrip;
  __syncthreads();

  if (warp == 0) chains.lookBack({column, grid.rows, row, grid.rows}, columnSums);
  __syncthreads();

  const Sum above = columnSums[lane] + (warp > 0 ? strips.at(warp - 1, lane) : 0);
#pragma unroll
  for (int y = 0; y < kLcpRowsPerThread; ++y) {
    if (y < rows) table.row<Sum>(top + y)[x] = above + strip[y];
  }
}

template <class Sum>
void scanColumns(Queue& queue, const Terms& terms, const Surface& table) {
  const TileGrid grid{int32_t(divideUp(table.height, kLcpTileHeight)),
                      int32_t(divideUp(table.rowLength(), kWarpLanes))};
  const size_t tiles = grid.count();
  uint32_t* words = queue.zeroedWords(tiles + 1);
  queue.launch(lcpKernel<Sum>, tiles, kLcpThreads, terms, table, grid, words + tiles,
               {queue, words, tiles, kWarpLanes});
}

}  // namespace satbox::cuda
