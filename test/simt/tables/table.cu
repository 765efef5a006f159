// Builds one uint32 table with the real kernels, and prints whether it is right. The baselines are left out
// unless asked for, since this file is compiled again for each kernel that is broken on purpose.
//
//   table METHOD|columns WIDTH HEIGHT uint8|uint32
#include <cstdio>
#include <cstdlib>

#include "../../../bench/gpu/problem.h"
#include "cuda/tables/build_table.cuh"
#ifdef WITH_BASELINES
#include "../../../bench/gpu/methods.cuh"
#endif

using namespace satbox;
using namespace satbox::cuda;

namespace {

void build(std::string_view name, Queue& queue, const Problem& problem) {
  if (name == "columns") return scanColumns<uint32_t>(queue, {problem.source}, problem.table);
#ifdef WITH_BASELINES
  for (const Method& method : allMethods()) {
    if (method.name == name) return method.run(queue, problem.source, problem.table);
  }
#endif
  buildTable<uint32_t>(queue, algorithmNamed(name).value(), {problem.source}, problem.table);
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 5) return 2;
  try {
    const std::string_view method = arguments[1], sample = arguments[4];
    PlainQueue queue;
    const Problem problem(queue, {std::atoi(arguments[2]), std::atoi(arguments[3])},
                          sample == "uint8" ? Dtype::uint8 : Dtype::uint32);
    build(method, queue, problem);
    queue.finish();
    const bool isRight = problem.isTableRight(method != "columns");
    std::printf(isRight ? "right" : "wrong");
    return !isRight;
  } catch (const std::exception& error) {
    std::printf("%s", error.what());
    return 1;
  }
}
