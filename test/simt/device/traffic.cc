#include "device/traffic.h"

#include <algorithm>
#include <tuple>

#include "device/grid.h"

namespace simt {
namespace {

constexpr size_t kSectorBytes = 32, kBanks = 32, kBankBytes = 4;

struct LaneAccess : LoggedAccess {
  int lane;
  // How often the lane had run this instruction before, in this phase.
  uint32_t pass;

  auto request() const { return std::tuple(phase, instruction, pass, access, bytes); }
};

using Request = std::span<const LaneAccess>;

void tally(Tally& tally, size_t allocationBytes, size_t offset, size_t bytes) {
  tally.bytes += bytes;
  tally.touched.resize(allocationBytes);
  for (size_t i = offset; i < offset + bytes; i++) {
    tally.distinctBytes += !tally.touched[i];
    tally.touched[i] = true;
  }
}

// The request is sorted by address. Lanes that name the same address share one transfer.
void countGlobal(Request request, KernelCounts& counts) {
  const int directions = bool(request[0].access & kRead) + bool(request[0].access & kWrite);
  counts.requests += directions;
  uintptr_t previous = 0;
  for (const LaneAccess& lane : request) {
    if (lane.address == previous) continue;
    if (lane.address / kSectorBytes != previous / kSectorBytes) counts.sectors += directions;
    previous = lane.address;
    counts.sectorBytesUsed += directions * lane.bytes;
    const Allocation& allocation = *granuleAt(lane.address).allocation;
    AllocationCounts& own = state.counts.allocations[allocation.serial];
    own.bytes = allocation.range.bytes;
    const size_t offset = lane.address - allocation.range.start;
    if (lane.access & kRead) {
      counts.bytesRead += lane.bytes;
      tally(own.read, own.bytes, offset, lane.bytes);
    }
    if (lane.access & kWrite) {
      counts.bytesWritten += lane.bytes;
      tally(own.written, own.bytes, offset, lane.bytes);
    }
  }
}

// The banks serve 128 bytes at a time: a warp of words, half a warp of doubles, a quarter of vectors.
void countShared(Request request, KernelCounts& counts) {
  counts.sharedRequests++;
  const int lanesAtOnce = kBanks * kBankBytes / std::max<size_t>(request[0].bytes, kBankBytes);
  for (int group = 0; group < 32 / lanesAtOnce; group++) {
    int words[kBanks] = {}, most = 1;
    uintptr_t previous = 0;
    for (const LaneAccess& lane : request) {
      const uintptr_t word = lane.address / kBankBytes;
      if (lane.lane / lanesAtOnce != group || word == previous) continue;
      previous = word;
      most = std::max(most, ++words[word % kBanks]);
    }
    counts.bankConflicts += most - 1;
  }
}

}  // namespace

// After a sleep, a spin starts over with the load that it started with: from there on, its polls failed.
void AccessLog::add(const LoggedAccess& entry) {
  constexpr uint8_t kPoll = kRead | kAtomic;
  const auto isPoll = [](const LoggedAccess& logged) { return (logged.access & ~kShared) == kPoll; };
  if (slept && isPoll(entry)) {
    for (size_t i = entries.size(); i > 0 && isPoll(entries[i - 1]); i--) {
      if (entries[i - 1].address != entry.address) continue;
      running.grid->counts.failedPolls += entries.size() - (i - 1);
      entries.resize(i - 1);
      break;
    }
  }
  slept = false;
  entries.push_back(entry);
}

void countRequests(Warp& warp, int laneCount) {
  static auto& all = *new std::vector<LaneAccess>;
  all.clear();
  for (int lane = 0; lane < laneCount; lane++) {
    std::vector<LoggedAccess>& entries = warp.lanes[lane].log.entries;
    const auto site = [](const LoggedAccess& entry) { return std::tuple(entry.phase, entry.instruction); };
    std::stable_sort(entries.begin(), entries.end(), [&](auto& a, auto& b) { return site(a) < site(b); });
    uint32_t pass = 0;
    for (size_t i = 0; i < entries.size(); i++) {
      pass = i > 0 && site(entries[i - 1]) == site(entries[i]) ? pass + 1 : 0;
      all.push_back({entries[i], lane, pass});
    }
    entries.clear();
  }
  std::sort(all.begin(), all.end(), [](const LaneAccess& a, const LaneAccess& b) {
    return a.request() != b.request() ? a.request() < b.request() : a.address < b.address;
  });
  for (size_t first = 0, end = 0; first < all.size(); first = end) {
    while (end < all.size() && all[end].request() == all[first].request()) end++;
    const Request request(&all[first], end - first);
    (request[0].access & kShared ? countShared : countGlobal)(request, running.grid->counts);
  }
}

}  // namespace simt
