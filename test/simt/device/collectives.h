// Barriers and warp operations.
#pragma once

#include "device/grid.h"

namespace simt {

// After a lane ends: the rest of its warp no longer waits for it.
void completeCollectives(Warp& warp);

// Once every live thread is at the barrier.
void releaseBarrier(Block& block);

// For a block in which no thread can run.
Violation explainStandstill(const Block& block);

}  // namespace simt
