// Happens-before within one launch, as a graph of its synchronisations. A vector clock would be as long as
// the grid; here a question is a short search, since a thread mostly reads what it has just acquired.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

namespace simt {

// A block's number above a thread's ten bits.
using ThreadId = uint32_t;
constexpr int kThreadBits = 10, kLaneBits = 5;

// A synchronisation, numbered in order from 1, so also a time. 0 is none.
using Sync = uint32_t;

struct Stamp {
  ThreadId thread;
  // The next synchronisation when the access was made, or 0 if there was no access.
  Sync time : 31;
  uint32_t atomic : 1;
};

// The threads whose earlier accesses a synchronisation passes on.
struct Party {
  ThreadId member = 0;
  // Of that thread's warp.
  uint32_t lanes = 0;
  bool wholeBlock = false;

  bool includes(ThreadId thread) const {
    if (wholeBlock) return (thread ^ member) >> kThreadBits == 0;
    return (thread ^ member) >> kLaneBits == 0 && (lanes >> thread % 32 & 1);
  }
};

class Ordering {
 public:
  Sync now() const { return now_; }

  // It also passes on all that its `sources` do.
  Sync add(Party party, std::span<const Sync> sources);
  Sync add(Party party, std::initializer_list<Sync> sources) {
    return add(party, std::span(sources.begin(), sources.size()));
  }

  // Whether the access happens before whatever follows `known`.
  bool precedes(Stamp access, Sync known);

 private:
  struct Node {
    Party party;
    uint32_t firstSource, sourceCount, lastSearch;
  };
  struct Answer {
    Sync known, found;
  };
  static constexpr size_t kAnswers = 1024;

  bool covers(Sync sync, Stamp access) const {
    return sync >= access.time && nodes_[sync].party.includes(access.thread);
  }

  Sync now_ = 1;
  uint32_t searches_ = 0;
  std::vector<Node> nodes_{Node{}};
  std::vector<Sync> sources_, queue_;
  Answer answers_[kAnswers] = {};
};

}  // namespace simt
