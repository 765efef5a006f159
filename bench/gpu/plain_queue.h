#pragma once

#include <vector>

#include "cuda/runtime/queue.h"

namespace satbox::cuda {

// A Queue on the default stream and cudaMalloc, which is all that profilers and cycle simulators need to
// know.
class PlainQueue : public Queue {
 public:
  PlainQueue() : abortFlag_(zeroedWords(1)) {}
  ~PlainQueue() override {
    for (const Block& block : blocks_) tolerate(cudaFree(block.data));
  }

  cudaStream_t stream() const override { return nullptr; }
  uint32_t* abortFlag() const override { return abortFlag_; }

  void* allocateBytes(size_t bytes) override {
    if (used_ == blocks_.size()) blocks_.push_back({});
    Block& block = blocks_[used_++];
    if (block.bytes != bytes) {
      SATBOX_CUDA(cudaFree, block.data);
      block = {};
      SATBOX_CUDA(cudaMalloc, &block.data, bytes);
      block.bytes = bytes;
    }
    return block.data;
  }

  // Work repeated after a rewind gets the same blocks again, so that no allocation is timed.
  size_t mark() const { return used_; }
  void rewind(size_t mark) { used_ = mark; }

  // Waits for the stream, and throws if a kernel gave up.
  void finish() const {
    uint32_t aborted = 0;
    SATBOX_CUDA(cudaMemcpy, &aborted, abortFlag_, sizeof aborted, cudaMemcpyDeviceToHost);
    if (aborted != 0) throw std::runtime_error("A kernel gave up waiting for another block.");
  }

 private:
  struct Block {
    void* data = nullptr;
    size_t bytes = 0;
  };

  std::vector<Block> blocks_;
  size_t used_ = 0;
  uint32_t* abortFlag_;
};

}  // namespace satbox::cuda
