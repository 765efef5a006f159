// The kernels of 1r1w, 2r1w and hybrid. Tiles hand on their right and bottom edges through global memory,
// and launch boundaries do all the ordering: no block waits for another.
#pragma once

#include "cuda/pieces/tile.cuh"

namespace satbox::cuda {

// A tile's settled edges are its row sums from the image's left edge on, and the table's entries along its
// bottom row.
template <class Sum>
struct Edges {
  TileGrid grid;
  int channels, rightPitch;
  Sum *rights, *bottoms;

  __device__ Sum* right(int32_t row, int32_t column) const { return rights + slot(row, column) * rightPitch; }
  __device__ Sum* bottom(int32_t row, int32_t column) const {
    return bottoms + slot(row, column) * Tile<Sum>::kMostWidth;
  }
  __device__ int64_t slot(int32_t row, int32_t column) const { return int64_t{row} * grid.columns + column; }
};

// Writes tiles whose left and upper neighbours have settled edges, and may settle their own.
template <class Sum>
SATBOX_TILE_KERNEL void finishTilesKernel(const __grid_constant__ Terms terms, Surface table,
                                          Edges<Sum> edges, int64_t firstTile, bool settlesEdges) {
  __shared__ Tile<Sum> tile;
  const int channels = edges.channels, own = tile.ownRowSum(channels);
  const TilePlace place = edges.grid.place(firstTile + blockIdx.x);
  const auto [row, column] = place;

  tile.loadAndScanRows(terms, place);
  if (own != tile.kNone) {
    const Sum left = column > 0 ? edges.right(row, column - 1)[own] : 0;
    if (settlesEdges) edges.right(row, column)[own] = left + tile.rowSums[own];
    tile.rowSums[own] = left;
  }
  __syncthreads();

  if (!tile.ownsColumn(channels)) return;
  const Sum above = row > 0 ? edges.bottom(row - 1, column)[threadIdx.x] : 0;
  const Sum last = tile.writeColumn(table, place, above);
  if (!settlesEdges) return;
  edges.bottom(row, column)[threadIdx.x] = last;
  if (tile.ownsLastPixel(channels))
    edges.right(row, column)[tile.totalAt(threadIdx.x % channels)] = last - above;
}

// The first read of 2r1w: each tile's edges as if it stood alone.
template <class Sum>
SATBOX_TILE_KERNEL void localEdgesKernel(const __grid_constant__ Terms terms, Edges<Sum> edges,
                                         int64_t firstTile) {
  __shared__ Tile<Sum> tile;
  const int channels = edges.channels;
  const TilePlace place = edges.grid.place(firstTile + blockIdx.x);

  tile.loadAndScanRows(terms, place);
  __syncthreads();
  if (tile.ownsColumn(channels))
    edges.bottom(place.row, place.column)[threadIdx.x] = tile.sumColumn(channels);
  __syncthreads();
  if (int(threadIdx.x) < tile.rowSumCount(channels)) {
    edges.right(place.row, place.column)[threadIdx.x] = tile.rowSums[threadIdx.x];
  }
}

// Anti-diagonals begin..end, all those before being settled.
struct DiagonalRange {
  int32_t begin, end;
};

// A thread for each entry of each row of tiles.
template <class Sum>
struct SettleRightEdges {
  Edges<Sum> edges;
  DiagonalRange range;

  __device__ void operator()(int64_t index) const {
    const auto row = int32_t(index / edges.rightPitch), entry = int32_t(index % edges.rightPitch);
    const int32_t first = greater(0, range.begin - row), end = lesser(edges.grid.columns, range.end - row);
    if (first >= end || entry >= Tile<Sum>::rowSumCount(edges.channels)) return;
    Sum sum = first > 0 ? edges.right(row, first - 1)[entry] : 0;
    for (int32_t column = first; column < end; ++column) {
      Sum& edge = edges.right(row, column)[entry];
      edge = sum += edge;
    }
  }
};

// A thread for each entry of each column of tiles. Adding the settled totals from the left as it goes takes
// the place of the paper's separate table of tile totals.
template <class Sum>
struct SettleBottomEdges {
  Edges<Sum> edges;
  DiagonalRange range;

  __device__ void operator()(int64_t index) const {
    const auto column = int32_t(index / Tile<Sum>::kMostWidth),
               entry = int32_t(index % Tile<Sum>::kMostWidth);
    const int32_t first = greater(0, range.begin - column), end = lesser(edges.grid.rows, range.end - column);
    if (first >= end || entry >= Tile<Sum>::width(edges.channels)) return;
    const int total = Tile<Sum>::totalAt(entry % edges.channels);
    Sum sum = first > 0 ? edges.bottom(first - 1, column)[entry] : 0;
    for (int32_t row = first; row < end; ++row) {
      Sum& edge = edges.bottom(row, column)[entry];
      edge = sum += edge + (column > 0 ? edges.right(row, column - 1)[total] : 0);
    }
  }
};

}  // namespace satbox::cuda
