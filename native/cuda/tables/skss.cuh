// 1r1w-skss: one launch, a block for each row of tiles. The carries from the left stay in registers, and
// those from above are the table's own entries.
#pragma once

#include "cuda/pieces/row_pipeline.cuh"
#include "cuda/pieces/tile.cuh"

namespace satbox::cuda {

template <class Sum>
SATBOX_TILE_KERNEL void skssKernel(const __grid_constant__ Terms terms, Surface table, TileGrid grid,
                                   RowPipeline pipeline) {
  __shared__ Tile<Sum> tile;
  const int channels = table.channels, own = tile.ownRowSum(channels);
  const int32_t row = pipeline.drawRow();
  Sum left = 0;
  for (int32_t column = 0; column < grid.columns; ++column) {
    tile.loadAndScanRows(terms, {row, column});
    if (own != tile.kNone) {
      const Sum rowSum = tile.rowSums[own];
      tile.rowSums[own] = left;
      left += rowSum;
    }

    const bool hasAbove = pipeline.awaitRowAbove(row, column + 1);
    const int64_t x = int64_t{column} * tile.width(channels) + threadIdx.x;
    if (tile.ownsColumn(channels) && x < table.rowLength()) {
      tile.writeColumn(table, {row, column},
                       hasAbove ? table.row<Sum>(int64_t{row} * kTileHeight - 1)[x] : 0);
    }
    pipeline.reportDone(row, column + 1);
  }
}

template <class Sum>
void buildBySkss(Queue& queue, const Terms& terms, const Surface& table) {
  const TileGrid grid = Tile<Sum>::gridOver(table);
  queue.launch(skssKernel<Sum>, grid.rows, kTileThreads, terms, table, grid, RowPipeline(queue, grid.rows));
}

}  // namespace satbox::cuda
