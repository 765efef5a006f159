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

// Calls body(index, at) for each vector in begin..end; at(row) points to that vector's samples. The last
// vector gets a zero-padded copy, so no row is overread. Its spare lanes are stored like the others, so
// arrays of sums have a length of whole vectors.
template <class Sum, class Sample, class Body>
SATBOX_INLINE void forEachVector(size_t begin, size_t end, Body&& body) {
  size_t index = begin;
  for (; index + kLanes<Sum> <= end; index += kLanes<Sum>) {
    body(index, [index](const Sample* row) { return row + index; });
  }
  if (index == end) return;
  struct Padded {
    Sample samples[kLanes<Sum>] = {};
    operator const Sample*() const { return samples; }
  };
  body(index, [index, end](const Sample* row) {
    Padded padded;
    std::memcpy(padded.samples, row + index, (end - index) * sizeof(Sample));
    return padded;
  });
}

// Prefix sums of each channel of an interleaved row, fed one vector after another.
template <class Sum, int kChannels>
class RowScanner {
 public:
  SATBOX_INLINE Vector<Sum> next(Vector<Sum> terms) {
    const Vector<Sum> within = scanFrom<kChannels>(terms), sums = within + carry_;
    // Where channels keep their lanes, the shuffle need not wait for the previous carry.
    if constexpr (kLanes<Sum> % kChannels == 0) {
      carry_ += shuffle<LastPixel>(within, within);
    } else {
      carry_ = shuffle<LastPixel>(sums, sums);
    }
    return sums;
  }

 private:
  template <int kShift>
  struct ShiftedUp {
    static constexpr int lane(int lane, int lanes) { return lanes + lane - kShift; }
  };

  // For each lane of the next vector, the last lane of this one that holds the same channel.
  struct LastPixel {
    static constexpr int lane(int lane, int lanes) { return lanes - kChannels + lane % kChannels; }
  };

  template <int kShift>
  SATBOX_INLINE static Vector<Sum> scanFrom(Vector<Sum> sums) {
    if constexpr (kShift >= kLanes<Sum>) {
      return sums;
    } else {
      return scanFrom<2 * kShift>(sums + shuffle<ShiftedUp<kShift>>(Vector<Sum>{}, sums));
    }
  }

  Vector<Sum> carry_{};
};

template <int kChannels, class Sum>
void scanInPlace(Sum* sums, size_t length) {
  RowScanner<Sum, kChannels> scanner;
  for (size_t index = 0; index < length; index += kLanes<Sum>) store(sums + index, scanner.next(load(sums + index)));
}

// Adds `weight` times the terms of each of `rows` to `sums`, in columns begin..end.
template <class Sum, class Sample, class Term>
void addRows(Sum* sums, std::span<const Sample* const> rows, Sum weight, size_t begin, size_t end, const Term term) {
  forEachVector<Sum, Sample>(begin, end, [&](size_t index, auto at) {
    Vector<Sum> total{};
    for (const Sample* row : rows) total += term(static_cast<const Sample*>(at(row)), index);
    store(sums + index, load(sums + index) + total * weight);
  });
}

// As many rows as the prefetcher follows at once.
constexpr size_t kRowsPerBatch = 8;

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
