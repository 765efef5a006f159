// Every way to do the job: ours, then the published baselines, which the service does not link.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "baselines/bilgic.cuh"
#include "baselines/chained.cuh"
#include "baselines/chen.cuh"
#include "baselines/ha.cuh"
#include "baselines/kasagi.cuh"
#include "baselines/merrill.cuh"
#include "baselines/vendors.cuh"
#include "cuda/tables/build_table.cuh"

namespace satbox::cuda {

struct Method {
  std::string name;
  std::function<void(Queue&, const Surface& source, const Surface& table)> run;
  // A scan takes one long row, whose table is its prefix sums.
  bool isScan = false;
  std::optional<Dtype> onlyFor = std::nullopt;
};

inline std::vector<Method> allMethods() {
  using namespace baselines;
  std::vector<Method> methods;
  for (const std::string_view name : kAlgorithmNames) {
    methods.push_back({std::string(name), [name](Queue& queue, const Surface& source, const Surface& table) {
                         buildTable<uint32_t>(queue, *algorithmNamed(name), {source}, table);
                       }});
  }
  methods.insert(methods.end(), {
                                    {"2r2w", twoReadsTwoWrites},
                                    {"4r4w", fourReadsFourWrites},
                                    {"4r1w", fourReadsOneWrite},
                                    {"scan-transpose-scan", scanTransposeScan},
                                    {"pivots", tilesWithPivots},
                                    {"brlt-scanrow", twiceTransposed<Pass::transposeThenScan>},
                                    {"scanrow-brlt", twiceTransposed<Pass::scanThenTranspose>},
                                    {"scanrowcolumn", scanRowColumn},
                                    {"look-back", decoupledLookBack, true},
                                    {"reduce-then-scan", reduceThenScan, true},
                                    {"chained", chainedScan<false>, true},
                                    {"cyclic-chained", chainedScan<true>, true},
                                });
#ifdef SATBOX_HAS_NPP
  methods.push_back({"npp", nppIntegral, false, Dtype::uint8});
#endif
#ifdef SATBOX_HAS_CUB
  methods.push_back({"cub", cubScan, true, Dtype::uint32});
#endif
  return methods;
}

}  // namespace satbox::cuda
