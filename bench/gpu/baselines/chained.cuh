// Each stretch waits for the running total of the one before. Yan, Long and Zhang, "StreamScan: Fast Scan
// Algorithms for GPUs without Global Barrier Synchronization", draw stretches by ticket. Liu and Aluru,
// "LightScan: Faster Scan Primitive on CUDA Compatible Manycore Processors", deal them round a fixed grid.
#pragma once

#include "cuda/pieces/row_pipeline.cuh"
#include "stretch.cuh"

namespace satbox::cuda::baselines {

template <bool kIsCyclic>
__global__ void chainedKernel(Surface source, Surface output, int32_t count, uint32_t* runningTotals,
                              RowPipeline chain) {
  // Without tickets, a block that was not resident would hold up all the others for good.
  for (int32_t number = kIsCyclic ? blockIdx.x : chain.drawRow(); number < count; number += gridDim.x) {
    const Stretch stretch(source, number);
    const uint32_t carry = chain.awaitRowAbove(number, 1) ? runningTotals[number - 1] : 0;
    if (threadIdx.x == 0) runningTotals[number] = carry + stretch.total();
    chain.reportDone(number, 1);
    stretch.store(output, carry);
  }
}

template <class Kernel>
int residentBlocks(Kernel kernel) {
  int device = 0, multiprocessors = 0, blocksOnEach = 0;
  SATBOX_CUDA(cudaGetDevice, &device);
  SATBOX_CUDA(cudaDeviceGetAttribute, &multiprocessors, cudaDevAttrMultiProcessorCount, device);
  SATBOX_CUDA(cudaOccupancyMaxActiveBlocksPerMultiprocessor, &blocksOnEach, kernel, kThreads, 0);
  return multiprocessors * blocksOnEach;
}

template <bool kIsCyclic>
void chainedScan(Queue& queue, const Surface& source, const Surface& output) {
  const int32_t count = Stretch::countIn(source);
  const int32_t blocks = kIsCyclic ? lesser(count, residentBlocks(chainedKernel<kIsCyclic>)) : count;
  queue.launch(chainedKernel<kIsCyclic>, blocks, kThreads, source, output, count,
               queue.allocate<uint32_t>(count), RowPipeline(queue, count));
}

}  // namespace satbox::cuda::baselines
