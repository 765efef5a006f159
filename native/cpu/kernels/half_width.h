// Small samples are summed over short runs in lanes of half the width, twice as many to an instruction,
// and widened only then.
#pragma once

#include <array>
#include <numeric>

#include "cpu/kernels/rows.h"

namespace satbox::cpu::SATBOX_TARGET {

template <class Sum>
using HalfOf = std::conditional_t<sizeof(Sum) == 8, uint32_t, uint16_t>;

// Whether half a Sum holds 128 terms and a sign, where a term is a product of kFactors samples.
template <class Sample, class Sum, int kFactors>
constexpr bool kFitsHalfWidth = std::is_integral_v<Sum> &&
                                (sizeof(HalfOf<Sum>) > sizeof(Sample) * kFactors) &&
                                (kLanes<HalfOf<Sum>> == 2 * kLanes<Sum>);

template <class Sum>
using VectorPair = std::array<Vector<Sum>, 2>;

// The halves count as signed, so that they may be differences.
template <class Sum>
SATBOX_INLINE VectorPair<Sum> widened(Vector<HalfOf<Sum>> halves) {
#ifdef __AVX2__
  const auto widen = [](auto half) {
    return Vector<Sum>(sizeof(Sum) == 8 ? SATBOX_INTRINSIC(cvtepi32_epi64)(half)
                                        : SATBOX_INTRINSIC(cvtepi16_epi32)(half));
  };
#endif
#if defined(__AVX512F__)
  return {widen(_mm512_castsi512_si256(Register(halves))),
          widen(_mm512_extracti64x4_epi64(Register(halves), 1))};
#elif defined(__AVX2__)
  return {widen(_mm256_castsi256_si128(Register(halves))),
          widen(_mm256_extracti128_si256(Register(halves), 1))};
#else
  using Both = Vector<Sum, 2 * kLanes<Sum>>;
  const Both both = __builtin_convertvector((Vector<std::make_signed_t<HalfOf<Sum>>>(halves)), Both);
  VectorPair<Sum> pair;
  std::memcpy(&pair, &both, sizeof both);
  return pair;
#endif
}

// Prefix sums of each channel of an interleaved row. Each lane gets the sum of its last kRun pixels, by
// doubling. Those span whole vectors, so the rest of its prefix lies in the same lane of an earlier one.
template <class Sum, int kChannels>
class HalfWidthScanner {
 public:
  SATBOX_INLINE VectorPair<Sum> next(Vector<HalfOf<Sum>> terms) {
    VectorPair<Sum> sums = widened<Sum>(runsFrom<0>(terms));
#pragma GCC unroll 2
    for (Vector<Sum>& vector : sums) {
      vector += earlier_[0];
#pragma GCC unroll 2
      for (size_t index = 1; index < kVectorsPerRun; ++index) earlier_[index - 1] = earlier_[index];
      earlier_[kVectorsPerRun - 1] = vector;
    }
    return sums;
  }

 private:
  static constexpr size_t kRun = kLanes<Sum> / std::gcd(kLanes<Sum>, kChannels);
  static constexpr size_t kVectorsPerRun = kRun * kChannels / kLanes<Sum>;

  // `runs` are sums of 2^kStep pixels.
  template <size_t kStep>
  SATBOX_INLINE Vector<HalfOf<Sum>> runsFrom(Vector<HalfOf<Sum>> runs) {
    if constexpr (size_t{1} << kStep == kRun) {
      return runs;
    } else {
      return runsFrom<kStep + 1>(runs +
                                 shiftUp<kChannels << kStep>(runs, std::exchange(lastRuns_[kStep], runs)));
    }
  }

  Vector<HalfOf<Sum>> lastRuns_[4] = {};
  Vector<Sum> earlier_[kVectorsPerRun] = {};  // Oldest first.
};

// As RowReaderOf, for a Term that gives vectors of HalfOf<Sum>. Arrays of sums hold whole pairs of vectors.
template <class Interface, class Sample, class Sum, int kChannels, class Term>
struct HalfWidthReaderOf : Interface {
  using Half = HalfOf<Sum>;

  HalfWidthReaderOf(size_t rowLength, const Term& rowTerm) : length(rowLength), term(rowTerm) {}

  void addRows(Sum* sums, std::span<const void* const> rows, Sum weight) const override {
    for (size_t index = 0, end = length; index < end; index += kLanes<Half>) {
      Vector<Half> total{};
      if (index + kLanes<Half> <= end) {
        for (const void* row : rows) total += term(static_cast<const Sample*>(row) + index, index);
      } else {
        for (const void* row : rows) total += term(PaddedRow<Half, Sample>(row, end).at(index), index);
      }
      const auto [low, high] = widened<Sum>(total);
      store(sums + index, load(sums + index) + low * weight);
      store(sums + index + kLanes<Sum>, load(sums + index + kLanes<Sum>) + high * weight);
    }
  }

  void scanInPlace(Sum* sums) const override { SATBOX_TARGET::scanInPlace<kChannels>(sums, length); }

  const size_t length;
  const Term term;
};

}  // namespace satbox::cpu::SATBOX_TARGET
