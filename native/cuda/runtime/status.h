#pragma once

#include <cuda_runtime.h>

#include <stdexcept>
#include <string>

namespace satbox::cuda {

struct CudaError : std::runtime_error {
  CudaError(cudaError_t errorStatus, const char* call)
      : std::runtime_error(std::string(call) + ": " + cudaGetErrorString(errorStatus) + " (" +
                           cudaGetErrorName(errorStatus) + ")"),
        status(errorStatus) {}

  cudaError_t status;
};

inline void check(cudaError_t status, const char* call) {
  if (status != cudaSuccess) throw CudaError(status, call);
}

#define SATBOX_CUDA(function, ...) ::satbox::cuda::check(function(__VA_ARGS__), #function)

// For releasing things, where a failure leaves nothing to do. One that matters is sticky, and so is met
// again by the next call that is checked.
inline void tolerate(cudaError_t status) {
  if (status != cudaSuccess) static_cast<void>(cudaGetLastError());
}

}  // namespace satbox::cuda
