// Groups the lanes' accesses into the requests that a warp would make, and counts what those cost.
#pragma once

#include <cstdint>
#include <vector>

namespace simt {

struct Warp;

enum Access : uint8_t { kRead = 1, kWrite = 2, kAtomic = 4, kShared = 8 };

struct LoggedAccess {
  const void* instruction;
  uintptr_t address;
  uint32_t phase;
  uint8_t bytes, access;
};

// One thread's accesses since the last barrier.
struct AccessLog {
  std::vector<LoggedAccess> entries;
  bool slept = false;

  void add(const LoggedAccess& entry);
};

// Empties the logs of its lanes into the launch's counts.
void countRequests(Warp& warp, int laneCount);

}  // namespace simt
