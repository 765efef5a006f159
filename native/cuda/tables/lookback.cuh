// 1r1w-lookback: one launch, one read, one write, and no tile waits for a finished neighbour. A tile finds
// its three carries by looking back left, up, and along the diagonal.
#pragma once

#include "cuda/pieces/chains.cuh"
#include "cuda/pieces/tile.cuh"

namespace satbox::cuda {

template <class Sum>
struct LookBackState {
  uint32_t* tickets;
  // Records: a tile's row sums; the bottom row of its own table; its L, which is the total of itself and
  // all tiles straight left of it and above it. The Ls on a diagonal add up to all that lies before.
  Chains<Sum> rows, columns, diagonals;
};

template <class Sum>
SATBOX_TILE_KERNEL void lookBackKernel(const __grid_constant__ Terms terms, Surface table, TileGrid grid,
                                       LookBackState<Sum> state) {
  __shared__ Tile<Sum> tile;
  __shared__ Sum columnSums[Tile<Sum>::kMostWidth], corner[kMostChannels];
  const int channels = table.channels, thread = threadIdx.x;
  const TilePlace place = grid.place(drawTicket(state.tickets));
  const auto [row, column] = place;

  tile.loadAndScanRows(terms, place);
  __syncthreads();
  if (tile.ownsColumn(channels)) columnSums[thread] = tile.sumColumn(channels);
  __syncthreads();
  const Sum ownTotal = thread < channels ? tile.rowSums[tile.totalAt(thread)] : 0;
  __syncwarp();

  // Two warps, so that both records are out before either look-back waits.
  if (warpIndex() == 0) state.rows.lookBack({row, grid.columns, column, grid.columns}, tile.rowSums);
  if (warpIndex() == 1) state.columns.lookBack({column, grid.rows, row, grid.rows}, columnSums);
  __syncthreads();

  if (warpIndex() == 0) {
    if (thread < channels) {
      const Sum aboveTotal = columnSums[tile.width(channels) - channels + thread];
      corner[thread] = tile.rowSums[tile.totalAt(thread)] + aboveTotal + ownTotal;
    }
    const int32_t position = lesser(row, column),
                  length = position + lesser(grid.rows - row, grid.columns - column);
    state.diagonals.lookBack({grid.rows - 1 - row + column, grid.longestDiagonal(), position, length},
                             corner);
  }
  __syncthreads();

  if (tile.ownsColumn(channels))
    tile.writeColumn(table, place, columnSums[thread] + corner[thread % channels]);
}

template <class Sum>
void buildByLookBack(Queue& queue, const Terms& terms, const Surface& table) {
  const TileGrid grid = Tile<Sum>::gridOver(table);
  const size_t tiles = grid.count(), diagonalSlots = size_t(grid.diagonals()) * grid.longestDiagonal();
  uint32_t* words = queue.zeroedWords(2 * tiles + diagonalSlots + 1);
  const LookBackState<Sum> state{words + 2 * tiles + diagonalSlots,
                                 {queue, words, tiles, Tile<Sum>::rowSumCount(table.channels)},
                                 {queue, words + tiles, tiles, Tile<Sum>::width(table.channels)},
                                 {queue, words + 2 * tiles, diagonalSlots, table.channels}};
  queue.launch(lookBackKernel<Sum>, tiles, kTileThreads, terms, table, grid, state);
}

}  // namespace satbox::cuda
