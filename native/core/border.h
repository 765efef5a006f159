// What lies beyond the ends of a row or column of `length` samples.
#pragma once

#include "core/types.h"

namespace satbox {

enum class Border { reflect101, reflect, replicate, wrap, constant, clip };

// The window of a pixel starts this far before it.
SATBOX_FORMULA int32_t windowLead(int32_t side) { return side / 2; }

// How many positions of the window at `position` lie inside the image.
SATBOX_FORMULA int32_t insideCount(int64_t position, int32_t side, int32_t length) {
  const int64_t first = position - windowLead(side);
  return int32_t(lesser<int64_t>(first + side, length) - greater<int64_t>(first, 0));
}

// The prefix sum at any position of the extended line, from the prefix sums P[0..n] of the line itself:
//   sign·P[index] + total·P[n] + allButLast·P[n−1] + first·P[1]
// For the next `run` positions, `index` moves by `step` and, unless `step` is 0, nothing else changes.
struct Prefix {
  int64_t index;
  int sign = 1;
  int64_t total = 0, allButLast = 0, first = 0;
  int step = 0;
  int64_t run = INT64_MAX;
};

SATBOX_FORMULA Prefix prefixAt(int64_t position, int64_t length, Border border) {
  if (border == Border::reflect101 && length == 1) border = Border::replicate;
  const bool isPeriodic = border == Border::reflect101 || border == Border::reflect || border == Border::wrap;
  if (!isPeriodic) {
    const int64_t index = clamped<int64_t>(position, 0, length);
    const int64_t beyond = border == Border::replicate ? position - index : 0;
    if (position < 0) return {.index = index, .first = beyond, .run = -position};
    if (position >= length) return {.index = index, .total = beyond, .allButLast = -beyond};
    return {.index = index, .step = 1, .run = length - position};
  }

  const bool skipsEnds = border == Border::reflect101;
  const int64_t period = border == Border::wrap ? length : 2 * length - 2 * skipsEnds;
  const int64_t turns = (position >= 0 ? position : position - period + 1) / period;
  const int64_t phase = position - turns * period;
  Prefix prefix{.index = phase, .step = 1, .run = length - phase};
  if (phase >= length)
    prefix = {.index = period - phase + skipsEnds, .sign = -1, .step = -1, .run = period - phase};
  // A backward half counts down from where the forward half and a whole backward one would end.
  const int64_t ends = turns + (phase >= length);
  prefix.total = border == Border::reflect ? 2 * ends : ends;
  prefix.allButLast = skipsEnds ? ends : 0;
  prefix.first = skipsEnds ? -turns : 0;
  return prefix;
}

// `at(i)` is P[i]. Unsigned sums wrap, which differences between two prefixes undo.
template <class Sum, class At>
SATBOX_FORMULA Sum evaluate(const Prefix& prefix, int64_t length, At at) {
  Sum sum = Sum(prefix.sign) * at(prefix.index);
  if (prefix.total != 0) sum += Sum(prefix.total) * at(length);
  if (prefix.allButLast != 0) sum += Sum(prefix.allButLast) * at(length - 1);
  if (prefix.first != 0) sum += Sum(prefix.first) * at(1);
  return sum;
}

constexpr int64_t kOutside = -1;

// The sample that stands at any position of the extended line, or kOutside for one that adds nothing.
SATBOX_FORMULA int64_t sourceOf(int64_t position, int64_t length, Border border) {
  if (position >= 0 && position < length) return position;
  if (border == Border::constant || border == Border::clip) return kOutside;
  const Prefix prefix = prefixAt(position, length, border);
  return prefix.step < 0 ? prefix.index - 1 : lesser(prefix.index, length - 1);
}

}  // namespace satbox
