// A __shared__ variable exists once, so each resident block keeps a copy while another runs.
#pragma once

#include <vector>

#include "common/module.h"
#include "device/shadow.h"

namespace simt {

// One of each for every variable of SharedMemory.
struct SharedCopy {
  std::vector<std::vector<char>> contents;
  std::vector<Shadow> shadows;
};

class SharedMemory {
 public:
  static constexpr size_t kMostBytes = 48 << 10;

  struct Place {
    Shadow& shadow;
    size_t offset;
  };

  bool holds(uintptr_t address) const { return segment_.holds(address); }

  // In the running block.
  Place locate(uintptr_t address, size_t bytes, const void* caller) {
    for (size_t i = 0; i < variables_.size(); i++) {
      if (variables_[i].holds(address, bytes)) return {owner_->shadows[i], address - variables_[i].start};
    }
    discover(address, bytes, caller);
    return locate(address, bytes, caller);
  }

  void swapIn(SharedCopy& copy);
  // Its block has ended, and the next one starts with poison.
  void abandon(SharedCopy& copy);

 private:
  void discover(uintptr_t address, size_t bytes, const void* caller);

  const Range segment_ = sharedSegment();
  // Those that the kernel has touched so far.
  std::vector<Range> variables_;
  size_t bytes_ = 0;
  SharedCopy* owner_ = nullptr;
};

}  // namespace simt
