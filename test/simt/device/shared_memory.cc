#include "device/shared_memory.h"

#include <cstring>

#include "device/grid.h"

namespace simt {

void SharedMemory::swapIn(SharedCopy& copy) {
  if (owner_ == &copy) return;
  copy.contents.resize(variables_.size());
  if (owner_) owner_->contents.resize(variables_.size());
  for (size_t i = 0; i < variables_.size(); i++) {
    char* const data = variables_[i].data();
    const size_t bytes = variables_[i].bytes;
    if (owner_) owner_->contents[i].assign(data, data + bytes);
    if (copy.contents[i].empty()) {
      memset(data, kPoison, bytes);
    } else {
      memcpy(data, copy.contents[i].data(), bytes);
    }
    if (i == copy.shadows.size()) copy.shadows.emplace_back(bytes);
  }
  owner_ = &copy;
}

void SharedMemory::abandon(SharedCopy& copy) {
  for (std::vector<char>& contents : copy.contents) contents.clear();
  owner_ = nullptr;
}

void SharedMemory::discover(uintptr_t address, size_t bytes, const void* caller) {
  const Range variable = sharedVariableAt(address);
  if (!variable.holds(address, bytes)) {
    violate({"out-of-bounds", format("%zu bytes outside every shared variable", bytes)}, caller);
  }
  if ((bytes_ += variable.bytes) > kMostBytes) {
    violate({"launch-limit", format("%zu bytes of shared variables, over %zu", bytes_, kMostBytes)}, caller);
  }
  memset(variable.data(), kPoison, variable.bytes);
  variables_.push_back(variable);
  owner_->shadows.emplace_back(variable.bytes);
}

}  // namespace simt
