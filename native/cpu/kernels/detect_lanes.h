// What a cascade needs of vectors in which each lane is a window.
#pragma once

#include "core/cascade.h"
#include "cpu/kernels/simd.h"

namespace satbox::cpu::SATBOX_TARGET {

using Floats = Vector<float>;
using Ints = Vector<int32_t>;
// Bit i stands for lane i.
using LaneBits = uint32_t;

constexpr int kWindowLanes = kLanes<float>;

template <class Condition>
SATBOX_INLINE LaneBits lanesWhere(Condition holds) {
  constexpr int kCount = sizeof holds / sizeof holds[0];
  [[maybe_unused]] constexpr bool kIsWide = kCount < kWindowLanes;
#if defined(__AVX512F__)
  return kIsWide ? _mm512_movepi64_mask(__m512i(holds)) : _mm512_movepi32_mask(__m512i(holds));
#elif defined(__AVX2__)
  return kIsWide ? _mm256_movemask_pd(__m256d(holds)) : _mm256_movemask_ps(__m256(holds));
#elif defined(__x86_64__)
  return kIsWide ? _mm_movemask_pd(__m128d(holds)) : _mm_movemask_ps(__m128(holds));
#else
  LaneBits bits = 0;
  for (int lane = 0; lane < kCount; ++lane) bits |= LaneBits(holds[lane] & 1) << lane;
  return bits;
#endif
}

// Subtracting zero changes no value, not even a negative zero, so it costs nothing.
SATBOX_INLINE Floats inEveryLane(float value) { return value - Floats{}; }

// Not zero in the lanes whose code is in the subset.
SATBOX_INLINE Ints subsetBits(const Split& split, Ints codes) {
#ifdef __AVX2__
  const __m256i subset = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(split.subset));
#ifdef __AVX512F__
  const Ints words = Ints(_mm512_permutexvar_epi32(__m512i(codes >> 5), _mm512_castsi256_si512(subset)));
#else
  const Ints words = Ints(_mm256_permutevar8x32_epi32(subset, __m256i(codes >> 5)));
#endif
  return words >> (codes & 31) & 1;
#else
  return Ints{isInSubset(split, codes[0]), isInSubset(split, codes[1]), isInSubset(split, codes[2]),
              isInSubset(split, codes[3])};
#endif
}

// A float64 sum for each lane.
class LaneTotals {
 public:
  SATBOX_INLINE void add(Floats terms) {
#if defined(__AVX512F__)
    low_ += _mm512_cvtps_pd(_mm512_castps512_ps256(terms));
    high_ += _mm512_cvtps_pd(_mm512_extractf32x8_ps(terms, 1));
#elif defined(__AVX2__)
    low_ += _mm256_cvtps_pd(_mm256_castps256_ps128(terms));
    high_ += _mm256_cvtps_pd(_mm256_extractf128_ps(terms, 1));
#elif defined(__x86_64__)
    low_ += _mm_cvtps_pd(terms);
    high_ += _mm_cvtps_pd(_mm_movehl_ps(terms, terms));
#else
    low_ += Half{terms[0], terms[1]};
    high_ += Half{terms[2], terms[3]};
#endif
  }

  SATBOX_INLINE LaneBits atLeast(double threshold) const {
    return lanesWhere(low_ >= threshold) | lanesWhere(high_ >= threshold) << kWindowLanes / 2;
  }

 private:
  using Half = Vector<double, kWindowLanes / 2>;

  Half low_{}, high_{};
};

}  // namespace satbox::cpu::SATBOX_TARGET
