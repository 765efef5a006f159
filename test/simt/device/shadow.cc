#include "device/shadow.h"

#include <cstring>

#include "common/region.h"

namespace simt {
namespace {

const Range cellSpace = reserve(size_t{64} << 30);
size_t cellBytesUsed = 0;

template <class Cell>
Cell* newCells(int unitBits) {
  const size_t bytes = (Shadow::kChunkBytes >> unitBits) * sizeof(Cell);
  void* cells = cellSpace.data() + cellBytesUsed;
  cellBytesUsed += bytes;
  return static_cast<Cell*>(memset(cells, 0, bytes));
}

template <class Cell>
Cell* splitCells(const Cell* wide, int wideBits, int bits) {
  if (!wide) return nullptr;
  Cell* cells = newCells<Cell>(bits);
  for (size_t i = 0; i < Shadow::kChunkBytes >> bits; i++) cells[i] = wide[i >> (wideBits - bits)];
  return cells;
}

}  // namespace

void Shadow::Chunk::addWriters() { writers = newCells<Stamp>(unitBits); }

void Shadow::Chunk::addReaders() { readers = newCells<Readers>(unitBits); }

void Shadow::Chunk::narrow(int bits) {
  writers = splitCells(writers, unitBits, bits);
  readers = splitCells(readers, unitBits, bits);
  unitBits = bits;
}

void Shadow::forgetAll() {
  constexpr size_t kKeptBytes = 64 << 20;
  if (cellBytesUsed > kKeptBytes) discard({cellSpace.start + kKeptBytes, cellBytesUsed - kKeptBytes});
  cellBytesUsed = 0;
  launch_++;
}

}  // namespace simt
