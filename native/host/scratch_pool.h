#pragma once

#include <cstring>
#include <list>
#include <mutex>

namespace satbox {

// Working memory, kept between jobs because fresh pages cost more than the work done in them.
class ScratchPool {
 public:
  struct Block {
    void* data;
    size_t bytes;
  };

  struct Usage {
    size_t bytes = 0, peakBytes = 0;
  };

  ~ScratchPool();

  // One block with arbitrary contents. It travels in its own list node, so giving it back cannot fail.
  std::list<Block> take(size_t bytes);
  void giveBack(std::list<Block>& taken) noexcept;

  // Starts a new peak.
  Usage takeUsage();

 private:
  std::mutex mutex_;
  std::list<Block> idle_;  // Most recently used first.
  size_t idleBytes_ = 0;
  Usage usage_;
};

// An array borrowed from the pool, aligned to a cache line.
template <class T>
class Scratch {
 public:
  Scratch(ScratchPool& pool, size_t length)
      : pool_(pool), block_(pool.take(length * sizeof(T))), length_(length) {}
  Scratch(Scratch&&) = default;
  ~Scratch() { pool_.giveBack(block_); }

  T* data() const { return static_cast<T*>(block_.front().data); }
  void clear() const { std::memset(data(), 0, length_ * sizeof(T)); }

 private:
  ScratchPool& pool_;
  std::list<ScratchPool::Block> block_;
  size_t length_;
};

}  // namespace satbox
