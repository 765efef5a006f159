#include "device/block.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "device/collectives.h"

uint3 simtThreadIdx, simtBlockIdx, simtBlockDim, simtGridDim;

namespace simt {
namespace {

// The odd size spreads the tops of the stacks over the cache's sets.
constexpr size_t kStackBytes = (64 << 10) + 320;
// Before the stacks come the arguments, then a pointer to each.
constexpr size_t kArgumentSpace = kMostParameterBytes * (1 + sizeof(void*));

void** argumentPointers() { return reinterpret_cast<void**>(localMemory.data() + kMostParameterBytes); }

uint3 coordinates(uint64_t number, dim3 size) {
  if (size.y == 1 && size.z == 1) return {unsigned(number), 0, 0};
  return {unsigned(number % size.x), unsigned(number / size.x % size.y), unsigned(number / size.x / size.y)};
}

Thread& takeLane(Warp& warp) {
  const int order = running.grid->laneOrder;
  const uint32_t rotated = std::rotr(warp.ready, order % 32);
  const int lane = ((order < 32 ? std::countr_zero(rotated) : 31 - std::countl_zero(rotated)) + order) % 32;
  warp.ready &= ~(1u << lane);
  running.thread = &warp.lanes[lane];
  simtThreadIdx = running.thread->index;
  return *running.thread;
}

void runThread() {
  const Kernel& kernel = running.grid->launch.kernel;
  kernel.call(kernel.function, argumentPointers());
  Warp& warp = *running.thread->warp;
  warp.live &= ~running.thread->bit();
  running.block->live--;
  running.grid->progress++;
  completeCollectives(warp);
  suspend();
}

void countBlockRequests(Block& block) {
  if (!running.grid->settings.counting) return;
  for (size_t i = 0; i < block.warps.size(); i++) {
    countRequests(block.warps[i], int(std::min<size_t>(32, block.threads.size() - i * 32)));
  }
}

void runWarps(Grid& grid, Block& block) {
  const Schedule schedule = grid.settings.schedule;
  const bool shuffled = schedule == Schedule::shuffled;
  const bool backwards = shuffled ? grid.draw(2) : schedule == Schedule::reverse;
  const size_t count = block.warps.size(), first = shuffled ? grid.draw(count) : 0;
  for (size_t i = 0; i < count && !grid.violation.kind && !block.stall; i++) {
    Warp& warp = block.warps[(first + (backwards ? count - 1 - i : i)) % count];
    if (warp.paused == 0 || (shuffled && grid.draw(4) == 0)) continue;
    grid.laneOrder = shuffled ? int(grid.draw(64)) : backwards * 32;
    warp.ready = std::exchange(warp.paused, 0);
    grid.scheduler.switchTo(takeLane(warp).fiber);
  }
}

}  // namespace

void suspend() {
  Thread& thread = *running.thread;
  Fiber& next = thread.warp->ready ? takeLane(*thread.warp).fiber : running.grid->scheduler;
  if (&next != &thread.fiber) thread.fiber.switchTo(next);
}

void pause() {
  running.thread->warp->paused |= running.thread->bit();
  suspend();
}

void violate(Violation violation, const void* caller) {
  Grid& grid = *running.grid;
  grid.violation = {violation.kind, describeThread(running.thread->id) + ": " + violation.detail};
  grid.violator = caller;
  running.thread->fiber.switchTo(grid.scheduler);
  __builtin_unreachable();
}

std::string describeThread(ThreadId id) {
  return format("thread %u of block %u", id % (1 << kThreadBits), id >> kThreadBits);
}

void beginLaunch(const Launch& launch) {
  simtGridDim = {launch.grid.x, launch.grid.y, launch.grid.z};
  simtBlockDim = {launch.block.x, launch.block.y, launch.block.z};
  std::copy(launch.arguments.begin(), launch.arguments.end(), localMemory.data());
  for (size_t i = 0; i < launch.offsets.size(); i++)
    argumentPointers()[i] = localMemory.data() + launch.offsets[i];
}

void startBlock(Block& block, uint64_t number, uint64_t ordinal, size_t slot) {
  Grid& grid = *running.grid;
  const dim3 size = grid.launch.block;
  const uint32_t count = size.x * size.y * size.z;
  block.threads.resize(count);
  block.warps.assign((count + 31) / 32, {});
  block.index = coordinates(number, grid.launch.grid);
  block.ordinal = ordinal;
  block.live = count;
  block.arrived = block.votes = block.turnsOff = 0;
  block.atomicStores = block.impatience = 0;
  block.stall = nullptr;
  block.settled = grid.ordering.add({}, {});
  char* stack = localMemory.data() + kArgumentSpace + slot * count * kStackBytes;
  for (uint32_t i = 0; i < count; i++, stack += kStackBytes) {
    Thread& thread = block.threads[i];
    Warp& warp = block.warps[i / 32];
    thread.fiber.prepare(stack, kStackBytes, runThread);
    thread.warp = &warp;
    thread.index = coordinates(i, size);
    thread.id = ThreadId(number << kThreadBits | i);
    thread.known = thread.fenced = thread.unfenced = thread.lastSeen = 0;
    warp.lanes = &block.threads[i / 32 * 32];
    warp.paused = warp.live |= thread.bit();
  }
}

void takeTurn(Block& block) {
  Grid& grid = *running.grid;
  running.block = &block;
  simtBlockIdx = block.index;
  grid.shared.swapIn(block.shared);
  runWarps(grid, block);
  const auto canRun = [](const Warp& warp) { return warp.paused != 0; };
  if (grid.violation.kind || std::any_of(block.warps.begin(), block.warps.end(), canRun)) return;
  countBlockRequests(block);
  if (block.live == 0) {
    grid.shared.abandon(block.shared);
  } else if (block.arrived == block.threads.size()) {
    releaseBarrier(block);
  } else {
    grid.violation = explainStandstill(block);
  }
}

}  // namespace simt
