#include "host/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <new>

namespace satbox {
namespace {

constexpr size_t kHugePageBytes = 2 << 20;
constexpr std::align_val_t kCacheLine{64};

// AddressSanitizer guards only what comes from the heap.
bool comesFromHeap([[maybe_unused]] size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
  return true;
#else
  return bytes < 256 * 1024;
#endif
}

size_t wholeHugePages(size_t bytes) { return (bytes + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes; }

}  // namespace

void* allocatePages(size_t bytes) {
  if (comesFromHeap(bytes)) return operator new(bytes, kCacheLine);

  // Huge pages need an aligned address: map one too many, and trim both ends.
  const size_t kept = wholeHugePages(bytes);
  void* mapped =
      mmap(nullptr, kept + kHugePageBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const size_t lead = -reinterpret_cast<uintptr_t>(mapped) % kHugePageBytes;
  char* pages = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(pages + kept, kHugePageBytes - lead);
  preferHugePages(pages, bytes);
  return pages;
}

// Partly used ones stay in small pages, so that no more is resident than was asked for.
void preferHugePages([[maybe_unused]] void* block, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t lead = -reinterpret_cast<uintptr_t>(block) % kHugePageBytes;
  if (bytes < lead + kHugePageBytes) return;
  madvise(static_cast<char*>(block) + lead, (bytes - lead) / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);
#endif
}

void freePages(void* pages, size_t bytes) {
  if (comesFromHeap(bytes)) return operator delete(pages, kCacheLine);
  munmap(pages, wholeHugePages(bytes));
}

void discardPages(void* pages, size_t bytes) {
  if (!comesFromHeap(bytes)) madvise(pages, wholeHugePages(bytes), MADV_DONTNEED);
}

void discardPagesWithin(void* block, size_t bytes) {
  const auto page = size_t(sysconf(_SC_PAGESIZE)), lead = -reinterpret_cast<uintptr_t>(block) % page;
  if (bytes > lead) madvise(static_cast<char*>(block) + lead, (bytes - lead) / page * page, MADV_DONTNEED);
}

}  // namespace satbox
