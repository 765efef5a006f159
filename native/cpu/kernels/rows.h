// Running sums along a row and down columns, a vector at a time.
#pragma once

#include <span>

#include "cpu/kernels/simd.h"
#include "host/workspace.h"

namespace satbox::cpu::SATBOX_TARGET {

template <class Sum>
constexpr size_t wholeVectors(size_t length) {
  return (length + kLanes<Sum> - 1) / kLanes<Sum> * kLanes<Sum>;
}

// A row of samples, read a vector of sums at a time. A ragged last vector comes from a zero-padded copy,
// so no row is overread. Its spare lanes are stored like the others: arrays of sums hold whole vectors.
template <class Sum, class Sample>
class PaddedRow {
 public:
  PaddedRow(const void* row, size_t length)
      : row_(static_cast<const Sample*>(row)), whole_(length / kLanes<Sum> * kLanes<Sum>) {
    for (size_t index = whole_; index < length; ++index) tail_[index - whole_] = row_[index];
  }

  SATBOX_INLINE const Sample* at(size_t index) const { return index < whole_ ? row_ + index : tail_; }

 private:
  const Sample* row_;
  size_t whole_;
  Sample tail_[kLanes<Sum>] = {};
};

// Prefix sums of each channel of an interleaved row, fed one vector after another.
template <class Sum, int kChannels>
class RowScanner {
 public:
  SATBOX_INLINE Vector<Sum> next(Vector<Sum> terms) {
    const Vector<Sum> within = scanFrom<kChannels>(terms), sums = within + carry_;
    // Where channels keep their lanes, the shuffle need not wait for the previous carry.
    if constexpr (kLanes<Sum> % kChannels == 0) {
      carry_ += shuffle<LastPixel>(within, within);
    } else if constexpr (kRegisterBytes == 16 && sizeof(Sum) == 2) {
      // SSE2 has no such shuffle. A scan of the last pixel alone repeats it too.
      carry_ = scanFrom<kChannels>(shiftUp<kChannels>(Vector<Sum>{}, sums));
    } else {
      carry_ = shuffle<LastPixel>(sums, sums);
    }
    return sums;
  }

 private:
  // For each lane of the next vector, the last lane of this one that holds the same channel.
  struct LastPixel {
    static constexpr int lane(int lane, int lanes) { return lanes - kChannels + lane % kChannels; }
  };

  template <int kShift>
  SATBOX_INLINE static Vector<Sum> scanFrom(Vector<Sum> sums) {
    if constexpr (kShift >= kLanes<Sum>) {
      return sums;
    } else {
      return scanFrom<2 * kShift>(sums + shiftUp<kShift>(sums));
    }
  }

  Vector<Sum> carry_{};
};

template <int kChannels, class Sum>
void scanInPlace(Sum* sums, size_t length) {
  RowScanner<Sum, kChannels> scanner;
  for (size_t index = 0; index < length; index += kLanes<Sum>)
    store(sums + index, scanner.next(load(sums + index)));
}

// As many rows as the prefetcher follows at once.
constexpr size_t kRowsPerBatch = 8;

// Adds `weight` times the terms of each of `rows` to `sums`.
template <class Sample, class Sum, class Term>
void addRows(Sum* sums, std::span<const void* const> rows, Sum weight, size_t length, const Term term) {
  size_t index = 0;
  for (; index + kLanes<Sum> <= length; index += kLanes<Sum>) {
    Vector<Sum> total{};
    for (const void* row : rows) total += term(static_cast<const Sample*>(row) + index, index);
    store(sums + index, load(sums + index) + total * weight);
  }
  if (index == length) return;
  for (const void* row : rows) {
    store(sums + index,
          load(sums + index) + term(PaddedRow<Sum, Sample>(row, length).at(index), index) * weight);
  }
}

// The loops that read an image's rows. Only they depend on its sample type, channels and term; keeping the
// rest of a kernel out of those templates keeps the build short. The calls come once per row.
template <class Sum>
struct RowReader {
  virtual void addRows(Sum* sums, std::span<const void* const> rows, Sum weight) const = 0;
  virtual void scanInPlace(Sum* sums) const = 0;
};

template <class Interface, class Sample, class Sum, int kChannels, class Term>
struct RowReaderOf : Interface {
  RowReaderOf(size_t rowLength, const Term& rowTerm) : length(rowLength), term(rowTerm) {}

  void addRows(Sum* sums, std::span<const void* const> rows, Sum weight) const override {
    SATBOX_TARGET::addRows<Sample>(sums, rows, weight, length, term);
  }

  void scanInPlace(Sum* sums) const override { SATBOX_TARGET::scanInPlace<kChannels>(sums, length); }

  const size_t length;
  const Term term;
};

// A row of prefix sums with room on both sides. data()[0] is aligned, and all starts as zero.
template <class Sum>
class SumRow {
 public:
  SumRow(const Workspace& workspace, size_t length, size_t margin = 0)
      : lead_(wholeVectors<Sum>(margin + kMostChannels) + kLanes<Sum>),
        memory_(workspace.scratch, 2 * lead_ + wholeVectors<Sum>(length)) {
    memory_.clear();
  }

  Sum* data() const { return memory_.data() + lead_; }

 private:
  size_t lead_;
  Scratch<Sum> memory_;
};

}  // namespace satbox::cpu::SATBOX_TARGET
