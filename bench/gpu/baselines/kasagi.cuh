// The plain methods in Kasagi, Nakano and Ito, "Parallel Algorithms for the Summed Area Table on the
// Asynchronous Hierarchical Memory Machine, with GPU implementations".
#pragma once

#include "matrix.cuh"

namespace satbox::cuda::baselines {

// A thread for each column, so a warp's accesses lie together.
struct ScanColumn {
  Surface from, to;

  __device__ void operator()(int64_t x) const {
    uint32_t sum = 0;
    for (int64_t y = 0; y < from.height; ++y) write(to, x, y, sum += read(from, x, y));
  }
};

// A thread for each row, so a warp's accesses are strided.
struct ScanRow {
  Surface table;

  __device__ void operator()(int64_t y) const {
    uint32_t sum = 0;
    for (int64_t x = 0; x < table.width; ++x) write(table, x, y, sum += read(table, x, y));
  }
};

// A thread for each entry of one anti-diagonal.
struct AddNeighbours {
  Surface source, table;
  int64_t diagonal, firstRow;

  __device__ void operator()(int64_t index) const {
    const int64_t y = firstRow + index, x = diagonal - y;
    write(table, x, y,
          read(source, x, y) + read(table, x - 1, y) + read(table, x, y - 1) - read(table, x - 1, y - 1));
  }
};

inline void twoReadsTwoWrites(Queue& queue, const Surface& source, const Surface& table) {
  forEach(queue, table.width, ScanColumn{source, table});
  forEach(queue, table.height, ScanRow{table});
}

inline void fourReadsFourWrites(Queue& queue, const Surface& source, const Surface& table) {
  const Surface turned = allocateTransposed(queue, table);
  forEach(queue, table.width, ScanColumn{source, table});
  transpose(queue, table, turned);
  forEach(queue, turned.width, ScanColumn{turned, turned});
  transpose(queue, turned, table);
}

inline void fourReadsOneWrite(Queue& queue, const Surface& source, const Surface& table) {
  for (int64_t diagonal = 0; diagonal < int64_t{table.width} + table.height - 1; ++diagonal) {
    const int64_t first = greater<int64_t>(0, diagonal - table.width + 1),
                  last = lesser<int64_t>(diagonal, table.height - 1);
    forEach(queue, last - first + 1, AddNeighbours{source, table, diagonal, first});
  }
}

}  // namespace satbox::cuda::baselines
