// The mean and variance of a sliding window, in a form that vectorises.
#pragma once

#include <cmath>

#include "core/border.h"

namespace satbox {

// `spread` is n·Σx² − (Σx)²: never negative, and exactly 0 for equal integers.
struct Moments {
  double count, sum, spread;

  SATBOX_FORMULA double variance() const { return spread / (count * count); }
};

// Sums have their top bit clear, and signed conversions are the cheaper ones.
template <class Sum>
SATBOX_FORMULA double realOf(Sum sum) {
  if constexpr (std::is_integral_v<Sum>) {
    return double(std::make_signed_t<Sum>(sum));
  } else {
    return sum;
  }
}

template <class Sum>
SATBOX_FORMULA Moments momentsOf(Sum sum, Sum squares, Sum count) {
  const double n = realOf(count), total = realOf(sum);
  if constexpr (std::is_same_v<Sum, uint64_t>) {
    // The products would pass 2^53. Taken about the integer nearest the mean, they no longer cancel.
    const uint64_t centre = uint32_t(int32_t(total / n + 0.5)), rest = sum - centre * count;
    return {n, total, n * realOf(squares - centre * (sum + rest)) - realOf(rest) * realOf(rest)};
  } else if constexpr (std::is_integral_v<Sum>) {
    return {n, total, n * realOf(squares) - total * total};
  } else {
    return {n, total, greater(n * squares - total * total, 0.0)};
  }
}

// What is taken off float samples before they are summed. The zeros of a constant border cannot have it
// taken off, so there nothing is.
struct Centres {
  double of[kMostChannels] = {};

  static bool apply(Dtype dtype, Border border) { return isFloat(dtype) && border != Border::constant; }

  Centres(Dtype dtype, const Levels& levels, Border border) {
    if (!apply(dtype, border)) return;
    for (int channel = 0; channel < kMostChannels; ++channel) of[channel] = levels.typical[channel];
  }
};

enum class LocalStat { mean, variance, stddev };

SATBOX_FORMULA float localStat(const Moments& moments, LocalStat stat, double centre) {
  if (stat == LocalStat::mean) return float(moments.sum / moments.count + centre);
  return float(stat == LocalStat::variance ? moments.variance() : sqrt(moments.variance()));
}

}  // namespace satbox
