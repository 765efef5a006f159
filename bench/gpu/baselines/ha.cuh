// Tiles with pivots: Ha, Choi, Jun, Kim, Byun and Han, "CUDA를 이용한 효율적인 합산 영역 테이블의 생성 방법".
// Each tile's edges are scanned across the tiles, and a pivot carries what lies diagonally before it.
#pragma once

#include "matrix.cuh"

namespace satbox::cuda::baselines {

// 32 entries of each edge, and a pivot, for each tile in row order.
struct TileEdges {
  int32_t across;
  uint32_t *rights, *bottoms, *pivots;
};

// The first pass keeps only the edges of each tile's own table. The last adds the scanned edges to it.
template <bool kIsLastPass>
__global__ void pivotTileKernel(Surface source, Surface table, TileEdges edges) {
  __shared__ uint32_t sums[kWarpLanes][kWarpLanes + 1];
  const int64_t left = blockIdx.x % edges.across * kWarpLanes, top = blockIdx.x / edges.across * kWarpLanes;
  const int lane = laneIndex(), last = kWarpLanes - 1;
  for (int row = warpIndex(); row < kWarpLanes; row += kWarps) {
    sums[row][lane] = inclusiveWarpScan(read(source, left + lane, top + row));
  }
  __syncthreads();
  const int64_t entry = int64_t{blockIdx.x} * kWarpLanes + lane;
  const uint32_t fromLeft = kIsLastPass ? edges.rights[entry] + edges.pivots[blockIdx.x] : 0;
  for (int column = warpIndex(); column < kWarpLanes; column += kWarps) {
    sums[lane][column] = inclusiveWarpScan(sums[lane][column]) + fromLeft;
  }
  __syncthreads();
  if constexpr (kIsLastPass) {
    const uint32_t fromAbove = edges.bottoms[entry];
    for (int row = warpIndex(); row < kWarpLanes; row += kWarps)
      write(table, left + lane, top + row, sums[row][lane] + fromAbove);
  } else if (warpIndex() == 0) {
    edges.rights[entry] = sums[lane][last];
    edges.bottoms[entry] = sums[last][lane];
  }
}

// An exclusive scan of each entry along a line of tiles.
struct ScanEdges {
  uint32_t* entries;
  int64_t tiles, tileStride, lineStride;

  __device__ void operator()(int64_t index) const {
    uint32_t sum = 0;
    for (int64_t tile = 0; tile < tiles; ++tile) {
      uint32_t& entry =
          entries[(index / kWarpLanes * lineStride + tile * tileStride) * kWarpLanes + index % kWarpLanes];
      const uint32_t own = entry;
      entry = sum;
      sum += own;
    }
  }
};

struct ScanPivots {
  TileEdges edges;

  __device__ void operator()(int64_t row) const {
    uint32_t sum = 0;
    for (int64_t tile = row * edges.across; tile < (row + 1) * edges.across; ++tile) {
      edges.pivots[tile] = sum;
      sum += edges.bottoms[(tile + 1) * kWarpLanes - 1];
    }
  }
};

inline void tilesWithPivots(Queue& queue, const Surface& source, const Surface& table) {
  const int32_t across = squaresAlong(table.width), down = squaresAlong(table.height);
  const int64_t tiles = int64_t{across} * down;
  const TileEdges edges{across, queue.allocate<uint32_t>(tiles * kWarpLanes),
                        queue.allocate<uint32_t>(tiles * kWarpLanes), queue.allocate<uint32_t>(tiles)};
  queue.launch(pivotTileKernel<false>, tiles, kThreads, source, table, edges);
  forEach(queue, int64_t{down} * kWarpLanes, ScanEdges{edges.rights, across, 1, across});
  forEach(queue, int64_t{across} * kWarpLanes, ScanEdges{edges.bottoms, down, across, 1});
  forEach(queue, down, ScanPivots{edges});
  queue.launch(pivotTileKernel<true>, tiles, kThreads, source, table, edges);
}

}  // namespace satbox::cuda::baselines
