#pragma once

#include <type_traits>
#include <utility>

#include "simt/calls.h"

namespace simt {

template <class Indices, class... Parameters>
struct Signature;

template <size_t... indices, class... Parameters>
struct Signature<std::index_sequence<indices...>, Parameters...> {
  static_assert((std::is_trivially_copyable_v<Parameters> && ...), "Arguments are copied as bytes.");

  static constexpr Parameter kParameters[] = {{sizeof(Parameters), alignof(Parameters)}..., {}};

  static void call(void (*function)(), [[maybe_unused]] void* const* arguments) {
    reinterpret_cast<void (*)(Parameters...)>(function)(*static_cast<Parameters*>(arguments[indices])...);
  }
};

cudaError_t occupancy(int* blocks, int threads);

}  // namespace simt

template <class... Parameters>
cudaError_t cudaLaunchKernel(void (*kernel)(Parameters...), dim3 grid, dim3 block, void** arguments,
                             size_t sharedBytes = 0, cudaStream_t stream = nullptr) {
  using Signature = simt::Signature<std::index_sequence_for<Parameters...>, Parameters...>;
  return simt::launch(
      {reinterpret_cast<void (*)()>(kernel), Signature::call, Signature::kParameters, sizeof...(Parameters)},
      grid, block, arguments, sharedBytes, stream);
}

template <class Kernel>
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, Kernel, int threads, size_t) {
  return simt::occupancy(blocks, threads);
}
