// Large blocks straight from the system: malloc would fragment, and would not ask for huge pages.
#pragma once

#include <cstddef>

namespace satbox {

// Aligned to at least 64 bytes. Throws std::bad_alloc.
void* allocatePages(size_t bytes);

void freePages(void* pages, size_t bytes);

// For fresh memory from elsewhere. Faulting in small pages costs more than filling them.
void preferHugePages(void* block, size_t bytes);

// The block stays valid, but its contents are lost and it no longer counts as resident.
void discardPages(void* pages, size_t bytes);

// The same for the whole pages within memory from elsewhere.
void discardPagesWithin(void* block, size_t bytes);

}  // namespace satbox
