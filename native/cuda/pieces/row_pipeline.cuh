// Single kernel soft synchronisation, after Funasaka, Nakano and Ito. A block draws a row of tiles and works
// through it from the left, keeping pace behind the block that has the row above.
#pragma once

#include "cuda/pieces/flags.cuh"
#include "cuda/runtime/queue.h"

namespace satbox::cuda {

// The whole block calls each method, and each has a barrier.
class RowPipeline {
 public:
  RowPipeline(Queue& queue, int32_t rows)
      : tickets_(queue.zeroedWords(size_t(rows) + 1)),
        tilesDone_(tickets_ + 1),
        abortFlag_(queue.abortFlag()) {}

  __device__ int32_t drawRow() const { return int32_t(drawTicket(tickets_)); }

  // Whether there is a row above, and what its first `tiles` tiles wrote may now be read.
  __device__ bool awaitRowAbove(int32_t row, int32_t tiles) const {
    const bool isReady =
        threadIdx.x == 0 && row > 0 && awaitFlag(tilesDone_[row - 1], tiles, abortFlag_) != kAborted;
    return __syncthreads_or(isReady);
  }

  // Publishes all that the block has written.
  __device__ void reportDone(int32_t row, int32_t tiles) const {
    __syncthreads();
    if (threadIdx.x == 0) raiseFlag(tilesDone_[row], tiles);
  }

 private:
  uint32_t *tickets_, *tilesDone_, *abortFlag_;
};

}  // namespace satbox::cuda
