// With R the prefix sums of a row, entry X,Y of a tilted table is Σ R(X + k) − R(X − 1 − k) over the rows
// k + 1 above it: two running sums, one along each diagonal. R comes from the upright table.
#pragma once

#include "core/table.h"
#include "cuda/pieces/for_each.cuh"

namespace satbox::cuda {

// A thread for each diagonal and channel. The falling pass writes every entry; the rising pass adds to it.
template <class Sum, bool kRising>
struct TiltedPass {
  TableView upright;
  Sum* tilted;  // Its top left corner. It is laid out like `upright`.
  Size image;

  __device__ void operator()(int64_t index) const {
    const int channel = int(index % upright.channels);
    const int64_t diagonal = index / upright.channels;
    const Table<Sum> table(upright, channel);
    // Falling diagonals have X − Y constant and enter on the left, rising ones X + Y and enter on the right.
    const int64_t xAtTop = kRising ? diagonal + 1 : diagonal - image.height;
    const int64_t first = greater<int64_t>(1, kRising ? xAtTop - image.width : -xAtTop);
    const int64_t last = lesser<int64_t>(image.height, kRising ? xAtTop : image.width - xAtTop);
    // Right of the image R is the row's total, so a rising diagonal enters with all the rows above.
    Sum sum = kRising ? table.at(image.width, first - 1) : 0;
    // Starting on a common row keeps a warp's accesses together.
    for (int64_t y = first / kWarpLanes * kWarpLanes; y <= last; ++y) {
      if (y < first) continue;
      const int64_t x = kRising ? xAtTop - y : xAtTop + y, edge = kRising ? x : greater<int64_t>(x - 1, 0);
      sum += table.at(edge, y) - table.at(edge, y - 1);
      Sum& entry = tilted[y * upright.rowLength + x * upright.channels + channel];
      entry = kRising ? entry + sum : Sum(0) - sum;
    }
  }
};

// Fills all but the top row, which is zero.
template <class Sum>
void buildTilted(Queue& queue, const TableView& upright, Sum* tilted, Size image) {
  const int64_t threads = (int64_t{image.width} + image.height) * upright.channels;
  forEach(queue, threads, TiltedPass<Sum, false>{upright, tilted, image});
  forEach(queue, threads, TiltedPass<Sum, true>{upright, tilted, image});
}

}  // namespace satbox::cuda
