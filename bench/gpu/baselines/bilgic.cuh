// Scan, transpose, scan with a Blelloch tree: Bilgic, Horn and Masaki, "Efficient Integral Image Computation
// on the GPU". That leaves the table transposed, so a second transpose follows.
#pragma once

#include "matrix.cuh"

namespace satbox::cuda::baselines {

constexpr int kLeaves = 2 * kThreads;

// A block for each row, and a tree for each stretch of it.
static __global__ void treeScanKernel(Surface from, Surface to) {
  __shared__ uint32_t padded[kLeaves + kLeaves / kWarpLanes];
  // A gap after every 32 keeps a level's nodes in different banks.
  const auto node = [&](int index) -> uint32_t& { return padded[index + index / kWarpLanes]; };
  const int thread = threadIdx.x;
  uint32_t carry = 0;
  for (int64_t left = 0; left < from.width; left += kLeaves) {
    const uint32_t first = node(thread) = read(from, left + thread, blockIdx.x);
    const uint32_t second = node(kThreads + thread) = read(from, left + kThreads + thread, blockIdx.x);
    for (int span = 1; span < kLeaves; span *= 2) {
      __syncthreads();
      const int right = (2 * thread + 2) * span - 1;
      if (right < kLeaves) node(right) += node(right - span);
    }
    __syncthreads();
    const uint32_t total = node(kLeaves - 1);
    __syncthreads();
    if (thread == 0) node(kLeaves - 1) = carry;
    for (int span = kLeaves / 2; span > 0; span /= 2) {
      __syncthreads();
      const int right = (2 * thread + 2) * span - 1;
      if (right >= kLeaves) continue;
      const uint32_t before = node(right);
      node(right) += node(right - span);
      node(right - span) = before;
    }
    __syncthreads();
    write(to, left + thread, blockIdx.x, node(thread) + first);
    write(to, left + kThreads + thread, blockIdx.x, node(kThreads + thread) + second);
    carry += total;
  }
}

inline void scanTransposeScan(Queue& queue, const Surface& source, const Surface& table) {
  const Surface turned = allocateTransposed(queue, table);
  queue.launch(treeScanKernel, table.height, kThreads, source, table);
  transpose(queue, table, turned);
  queue.launch(treeScanKernel, turned.height, kThreads, turned, turned);
  transpose(queue, turned, table);
}

}  // namespace satbox::cuda::baselines
