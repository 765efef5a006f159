// Decoupled look-back, after Merrill and Garland, "Single-pass Parallel Prefix Scan with Decoupled
// Look-back". Tiles form chains, and each needs the sum of the records of those before it. It adds their
// local records until it meets one whose inclusive record is out, so it never waits for a finished tile.
#pragma once

#include "cuda/pieces/flags.cuh"
#include "cuda/pieces/warp.cuh"
#include "cuda/runtime/queue.h"

namespace satbox::cuda {

// A tile's place in its chain, whose slots are consecutive. The tiles before it hold lower tickets.
struct Link {
  size_t slot;
  int32_t position, chainLength;

  __device__ Link(int64_t chain, int32_t slotsPerChain, int32_t positionInChain, int32_t length)
      : slot(size_t(chain) * slotsPerChain + positionInChain),
        position(positionInChain),
        chainLength(length) {}
};

template <class Sum>
class Chains {
 public:
  // `flags` has a zero for each slot.
  Chains(Queue& queue, uint32_t* flags, size_t slots, int recordLength)
      : flags_(flags),
        abortFlag_(queue.abortFlag()),
        length_(recordLength),
        pitch_(int(divideUp(recordLength * sizeof(Sum), kSectorBytes) * kSectorBytes / sizeof(Sum))),
        local_(queue.allocate<Sum>(2 * slots * pitch_)),
        inclusive_(local_ + slots * pitch_) {}

  // Replaces `record`, in shared memory, with the sum of those before it. One whole warp calls this; the
  // caller puts a barrier between it and other warps' use of `record`.
  __device__ void lookBack(const Link& link, Sum* record) const {
    const bool isNeeded = link.position + 1 < link.chainLength;
    // Before any waiting, or the tiles of a chain would finish one after another.
    if (isNeeded && link.position > 0) {
      for (int entry = laneIndex(); entry < length_; entry += kWarpLanes) {
        local_[link.slot * pitch_ + entry] = record[entry];
      }
      publish(link, kLocal);
    }

    const int depth = depthOfInclusive(link);
    for (int entry = laneIndex(); entry < length_; entry += kWarpLanes) {
      Sum before = depth > 0 ? inclusive_[(link.slot - depth) * pitch_ + entry] : 0;
      for (int back = depth - 1; back > 0; --back) before += local_[(link.slot - back) * pitch_ + entry];
      if (isNeeded) inclusive_[link.slot * pitch_ + entry] = before + record[entry];
      record[entry] = before;
    }
    if (isNeeded) publish(link, kInclusive);
  }

 private:
  // The two records have separate homes: a reader that saw kLocal may still be reading that one.
  static constexpr uint32_t kLocal = 1, kInclusive = 2;

  __device__ void publish(const Link& link, uint32_t status) const {
    __syncwarp();
    if (laneIndex() == 0) raiseFlag(flags_[link.slot], status);
  }

  // How far back the nearest inclusive record is; 0 at a chain's start, or after an abort. Each lane
  // acquires one flag, and the barrier lets every lane read what any of them acquired.
  __device__ int depthOfInclusive(const Link& link) const {
    for (int passed = 0; passed < link.position; passed += kWarpLanes) {
      const int back = passed + laneIndex() + 1;
      const uint32_t status =
          back <= link.position ? awaitFlag(flags_[link.slot - back], kLocal, abortFlag_) : kLocal;
      __syncwarp();
      if (__any_sync(kAllLanes, status == kAborted)) break;
      const unsigned inclusiveLanes = __ballot_sync(kAllLanes, status == kInclusive);
      if (inclusiveLanes != 0) return passed + __ffs(int(inclusiveLanes));
    }
    return 0;
  }

  uint32_t *flags_, *abortFlag_;
  int length_, pitch_;
  Sum *local_, *inclusive_;
};

}  // namespace satbox::cuda
