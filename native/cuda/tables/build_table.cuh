#pragma once

#include "core/table.h"
#include "cuda/algorithm.h"
#include "cuda/tables/edges.cuh"
#include "cuda/tables/lcp.cuh"
#include "cuda/tables/lookback.cuh"
#include "cuda/tables/row_scan.cuh"
#include "cuda/tables/skss.cuh"

namespace satbox::cuda {

// Queues the inclusive sums of `terms` into `table`, which has the source's shape and entries of type Sum.
// Along one axis, each of LCP's two passes serves alone.
template <class Sum>
void buildTable(Queue& queue, Algorithm algorithm, const Terms& terms, const Surface& table,
                Axis axis = Axis::both) {
  if (axis == Axis::columns) return scanColumns<Sum>(queue, terms, table);
  if (axis == Axis::rows) return scanRows<Sum>(queue, terms, table);
  switch (algorithm) {
    case Algorithm::lookBack:
      return buildByLookBack<Sum>(queue, terms, table);
    case Algorithm::lcp:
      scanRows<Sum>(queue, terms, table);
      return scanColumns<Sum>(queue, {table}, table);
    case Algorithm::skss:
      return buildBySkss<Sum>(queue, terms, table);
    case Algorithm::diagonals:
      return EdgeBuilder<Sum>(queue, terms, table).buildByDiagonals();
    case Algorithm::hybrid:
      return EdgeBuilder<Sum>(queue, terms, table).buildByHybrid();
    case Algorithm::twoReads:
      return EdgeBuilder<Sum>(queue, terms, table).buildByTwoReads();
  }
}

}  // namespace satbox::cuda
