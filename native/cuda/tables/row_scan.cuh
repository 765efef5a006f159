// Prefix sums along each row, in one launch with look-back. With LCP down the columns it makes a table.
#pragma once

#include "cuda/pieces/chains.cuh"
#include "cuda/pieces/tile.cuh"

namespace satbox::cuda {

template <class Sum>
SATBOX_TILE_KERNEL void rowScanKernel(const __grid_constant__ Terms terms, Surface table, TileGrid grid,
                                      uint32_t* tickets, Chains<Sum> chains) {
  __shared__ Tile<Sum> tile;
  const int channels = table.channels;
  // Down the columns, so that tiles running together belong to different chains.
  const uint32_t ticket = drawTicket(tickets);
  const TilePlace place{int32_t(ticket % grid.rows), int32_t(ticket / grid.rows)};

  tile.loadAndScanRows(terms, place);
  // The totals are of no use here, but they travel in the record.
  if (int(threadIdx.x) < channels) tile.rowSums[tile.totalAt(threadIdx.x)] = 0;
  __syncthreads();
  if (warpIndex() == 0) chains.lookBack({place.row, grid.columns, place.column, grid.columns}, tile.rowSums);
  __syncthreads();
  if (tile.ownsColumn(channels)) tile.template writeColumn<false>(table, place, 0);
}

template <class Sum>
void scanRows(Queue& queue, const Terms& terms, const Surface& table) {
  const TileGrid grid = Tile<Sum>::gridOver(table);
  const size_t tiles = grid.count();
  uint32_t* words = queue.zeroedWords(tiles + 1);
  queue.launch(rowScanKernel<Sum>, tiles, kTileThreads, terms, table, grid, words + tiles,
               {queue, words, tiles, Tile<Sum>::rowSumCount(table.channels)});
}

}  // namespace satbox::cuda
