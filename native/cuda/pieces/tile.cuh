// What a block of kTileThreads does to one tile, which stays in shared memory from its one read to its one
// write. The algorithms differ only in how they come by a tile's carries.
#pragma once

#include "cuda/pieces/terms.cuh"
#include "cuda/pieces/tile_grid.h"
#include "cuda/pieces/warp.cuh"

namespace satbox::cuda {

template <class Sum>
struct Tile {
  static constexpr int kMostWidth = kTileRowBytes / sizeof(Sum);
  static constexpr int kNone = -1;

  // An odd pitch puts the cells of a column, like those of a row, in different banks.
  Sum cells[kTileHeight][kMostWidth + 1];
  // For each channel, a sum for each row and then their total: first the tile's own, later the carries
  // from its left.
  Sum rowSums[kMostChannels * (kTileHeight + 1)];

  // In elements: whole pixels, and whole vector loads.
  SATBOX_FORMULA static int width(int channels) { return kMostWidth / (4 * channels) * (4 * channels); }
  SATBOX_FORMULA static int rowSumCount(int channels) { return channels * (kTileHeight + 1); }
  SATBOX_FORMULA static int rowSumAt(int channel, int row) { return channel * (kTileHeight + 1) + row; }
  SATBOX_FORMULA static int totalAt(int channel) { return rowSumAt(channel, kTileHeight); }

  static TileGrid gridOver(const Surface& surface) {
    return {int32_t(divideUp(surface.height, kTileHeight)),
            int32_t(divideUp(surface.rowLength(), width(surface.channels)))};
  }

  // The entry of rowSums that this thread's row scan fills, or kNone.
  __device__ static int ownRowSum(int channels) {
    const int channel = threadIdx.x / kThreadsPerChannel, row = threadIdx.x % kThreadsPerChannel;
    return channel < channels && row < kTileHeight ? rowSumAt(channel, row) : kNone;
  }

  // Thread x owns column x.
  __device__ static bool ownsColumn(int channels) { return int(threadIdx.x) < width(channels); }
  __device__ static bool ownsLastPixel(int channels) {
    return ownsColumn(channels) && int(threadIdx.x) >= width(channels) - channels;
  }

  // Leaves each row's prefix sums in `cells` and its sum in `rowSums`; beyond the image terms are zero.
  // Only a row's own thread may read them before the next barrier.
  __device__ void loadAndScanRows(const Terms& terms, TilePlace place) {
    withSourceType<Sum>(terms.source.dtype, [&](auto sample) { load<decltype(sample)>(terms, place); });
    __syncthreads();
    scanRows(terms.source.channels);
  }

  // The bottom entry of this thread's column in the tile's own table. Also fills in the totals.
  __device__ Sum sumColumn(int channels) {
    Sum sum = 0;
#pragma unroll 8
    for (int row = 0; row < kTileHeight; ++row) sum += cells[row][threadIdx.x];
    if (ownsLastPixel(channels)) rowSums[totalAt(threadIdx.x % channels)] = sum;
    return sum;
  }

  // Writes this thread's column, given the table's entry `above` it, and returns its last entry. `rowSums`
  // holds the carries. Without kScansDown, rows are written as they are.
  template <bool kScansDown = true>
  __device__ Sum writeColumn(const Surface& table, TilePlace place, Sum above) const {
    const int64_t x = int64_t{place.column} * width(table.channels) + threadIdx.x;
    if (x >= table.rowLength()) return above;
    const int64_t top = int64_t{place.row} * kTileHeight;
    const int rows = int(lesser<int64_t>(kTileHeight, table.height - top));
    const Sum* carries = rowSums + rowSumAt(threadIdx.x % table.channels, 0);
    Sum* entry = table.row<Sum>(top) + x;
#pragma unroll 8
    for (int row = 0; row < rows; ++row, entry += table.pitch) {
      above = (kScansDown ? above : 0) + (cells[row][threadIdx.x] + carries[row]);
      *entry = above;
    }
    return above;
  }

 private:
  static constexpr int kThreadsPerChannel = kTileThreads / kMostChannels;
  static_assert(kTileHeight <= kThreadsPerChannel && kMostWidth <= kTileThreads);

  // A warp reads 4 rows of 32 elements, four to a lane. Neighbouring lanes take different rows, which keeps
  // their stores in different banks. A batch of loads is issued before the first is used.
  template <class Sample>
  __device__ void load(const Terms& terms, TilePlace place) {
    constexpr int kWarpsAcross = kMostWidth / kWarpLanes, kRowsPerRound = 4 * kTileThreads / kMostWidth;
    constexpr int kRounds = (kTileHeight + kRowsPerRound - 1) / kRowsPerRound;
    constexpr int kBatch = lesser<int>(kRounds, kLoadBytesInFlight / sizeof(Four<Sample>));
    const Surface& source = terms.source;
    const int column = warpIndex() % kWarpsAcross * kWarpLanes + laneIndex() / 4 * 4;
    const int firstRow = warpIndex() / kWarpsAcross * 4 + laneIndex() % 4;
    if (column >= width(source.channels)) return;

    const int64_t x = int64_t{place.column} * width(source.channels) + column,
                  top = int64_t{place.row} * kTileHeight;
    const int columnsInside = int(clamped<int64_t>(source.rowLength() - x, 0, 4));
    const int rowsInside = columnsInside > 0 ? int(lesser<int64_t>(kTileHeight, source.height - top)) : 0;
#pragma unroll
    for (int batch = 0; batch < kRounds; batch += kBatch) {
      Four<Sample> samples[kBatch] = {};
#pragma unroll
      for (int round = 0; round < kBatch; ++round) {
        const int row = firstRow + (batch + round) * kRowsPerRound;
        if (row < rowsInside)
          samples[round] = *reinterpret_cast<const Four<Sample>*>(source.row<Sample>(top + row) + x);
      }
#pragma unroll
      for (int round = 0; round < kBatch; ++round) {
        const int row = firstRow + (batch + round) * kRowsPerRound;
        if (row >= kTileHeight) break;
        const Four<Sum> four = termsOf<Sum>(terms, samples[round], column % source.channels);
#pragma unroll
        for (int index = 0; index < 4; ++index) {
          cells[row][column + index] = row < rowsInside && index < columnsInside ? four.values[index] : 0;
        }
      }
    }
  }

  // A thread for each row and channel, four pixels at a time so that their reads overlap.
  __device__ void scanRows(int channels) {
    const int own = ownRowSum(channels);
    if (own == kNone) return;
    Sum* row = cells[threadIdx.x % kThreadsPerChannel];
    Sum sum = 0;
    for (int x = threadIdx.x / kThreadsPerChannel, end = width(channels); x < end; x += 4 * channels) {
      Sum terms[4];
#pragma unroll
      for (int pixel = 0; pixel < 4; ++pixel) terms[pixel] = row[x + pixel * channels];
#pragma unroll
      for (int pixel = 0; pixel < 4; ++pixel) row[x + pixel * channels] = sum += terms[pixel];
    }
    rowSums[own] = sum;
  }
};

}  // namespace satbox::cuda

// For a kernel template with the parameter `Sum`.
#define SATBOX_TILE_KERNEL __global__ __launch_bounds__(kTileThreads, kTileBlocksPerMultiprocessor<Sum>)
