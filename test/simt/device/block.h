// Runs the threads of one block.
#pragma once

#include "device/grid.h"

namespace simt {

// As on a real device, there is room for only so many.
constexpr size_t kMostResidentThreads = 1 << 18;

// Makes the launch's arguments and dimensions visible to device code.
void beginLaunch(const Launch& launch);

// `number` is the block's place in the grid, and `slot` its place among the resident ones.
void startBlock(Block& block, uint64_t number, uint64_t ordinal, size_t slot);

// Runs each warp until its lanes are at a barrier, an atomic, a sleep or their end.
void takeTurn(Block& block);

}  // namespace simt
