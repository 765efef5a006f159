#include "host/scratch_pool.h"

#include <algorithm>

#include "host/pages.h"

namespace satbox {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr size_t kMostIdleBytes = 0;  // A reused block would hide an overrun in its slack.
#else
constexpr size_t kMostIdleBytes = 128 << 20;
#endif
constexpr size_t kMostIdleBlocks = 256;

void freeAll(const std::list<ScratchPool::Block>& blocks) {
  for (const auto& block : blocks) freePages(block.data, block.bytes);
}

}  // namespace

ScratchPool::~ScratchPool() { freeAll(idle_); }

std::list<ScratchPool::Block> ScratchPool::take(size_t bytes) {
  std::list<Block> taken;
  const std::lock_guard lock(mutex_);
  const auto fit = std::find_if(idle_.begin(), idle_.end(), [bytes](const Block& block) {
    return block.bytes >= bytes && block.bytes <= bytes + bytes / 4;
  });
  if (fit != idle_.end()) {
    idleBytes_ -= fit->bytes;
    taken.splice(taken.end(), idle_, fit);
  } else {
    taken.push_back({nullptr, bytes});
    taken.front().data = allocatePages(bytes);
  }
  usage_.bytes += taken.front().bytes;
  usage_.peakBytes = std::max(usage_.peakBytes, usage_.bytes);
  return taken;
}

void ScratchPool::giveBack(std::list<Block>& taken) noexcept {
  if (taken.empty()) return;
  const size_t bytes = taken.front().bytes;
  std::list<Block> surplus;
  {
    const std::lock_guard lock(mutex_);
    usage_.bytes -= bytes;
    idleBytes_ += bytes;
    // One too large to keep goes to the back, and so leaves without taking the others with it.
    idle_.splice(bytes > kMostIdleBytes ? idle_.end() : idle_.begin(), taken);
    while (idleBytes_ > kMostIdleBytes || idle_.size() > kMostIdleBlocks) {
      idleBytes_ -= idle_.back().bytes;
      surplus.splice(surplus.end(), idle_, std::prev(idle_.end()));
    }
  }
  freeAll(surplus);
}

ScratchPool::Usage ScratchPool::takeUsage() {
  const std::lock_guard lock(mutex_);
  const Usage soFar = usage_;
  usage_.peakBytes = usage_.bytes;
  return soFar;
}

}  // namespace satbox
