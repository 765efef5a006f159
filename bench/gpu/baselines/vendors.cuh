// NVIDIA's own libraries, where the toolkit has them. They do not run on the simulator.
#pragma once

#include "matrix.cuh"

#if defined(__CUDACC__) && __has_include(<cub/device/device_scan.cuh>)
#define SATBOX_HAS_CUB
#include <cub/device/device_scan.cuh>
#endif
#ifdef SATBOX_HAS_NPP
#include <nppi_statistics_functions.h>
#endif

namespace satbox::cuda::baselines {

#ifdef SATBOX_HAS_CUB
// For uint32 only: CUB would add bytes as bytes.
inline void cubScan(Queue& queue, const Surface& source, const Surface& output) {
  size_t bytes = 0;
  const auto scan = [&](void* memory) {
    SATBOX_CUDA(cub::DeviceScan::InclusiveSum, memory, bytes, source.row<uint32_t>(0),
                output.row<uint32_t>(0), source.width, queue.stream());
  };
  scan(nullptr);
  scan(queue.allocateBytes(bytes));
}
#endif

#ifdef SATBOX_HAS_NPP
inline NppStreamContext nppContext() {
  NppStreamContext context{};
  cudaDeviceProp card{};
  SATBOX_CUDA(cudaGetDevice, &context.nCudaDeviceId);
  SATBOX_CUDA(cudaGetDeviceProperties, &card, context.nCudaDeviceId);
  context.nMultiProcessorCount = card.multiProcessorCount;
  context.nMaxThreadsPerMultiProcessor = card.maxThreadsPerMultiProcessor;
  context.nMaxThreadsPerBlock = card.maxThreadsPerBlock;
  context.nSharedMemPerBlock = card.sharedMemPerBlock;
  context.nCudaDevAttrComputeCapabilityMajor = card.major;
  context.nCudaDevAttrComputeCapabilityMinor = card.minor;
  return context;
}

// For uint8 only. NPP also writes a row of zeros above the table and a column to its left.
inline void nppIntegral(Queue& queue, const Surface& source, const Surface& table) {
  static NppStreamContext context = nppContext();
  context.hStream = queue.stream();
  const NppStatus status = nppiIntegral_8u32s_C1R_Ctx(
      source.row<Npp8u>(0), int(source.pitch), table.row<Npp32s>(-1) - 1, int(table.pitch * sizeof(Npp32s)),
      {source.width, source.height}, 0, context);
  if (status < 0) throw std::runtime_error("nppiIntegral failed with status " + std::to_string(status));
}
#endif

}  // namespace satbox::cuda::baselines
