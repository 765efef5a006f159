// Bilinear shrinking of 8-bit samples, bit for bit that of OpenCV's INTER_LINEAR_EXACT.
#pragma once

#include <cmath>

#include "core/types.h"

namespace satbox {

// Two neighbours along one axis, and the second one's share in 256ths.
struct Tap {
  int32_t first, second;
  uint32_t weight;
};

// Maps one axis of the result to the source, with pixel centres aligned.
class ResizeAxis {
 public:
  // The two divisions round differently from one.
  ResizeAxis(int32_t from, int32_t to) : scale_(1 / (double(to) / from)), last_(from - 1) {}

  SATBOX_FORMULA Tap tap(int32_t index) const {
    const double position = clamped(scale_ * (index + 0.5) - 0.5, 0.0, double(last_));
    const auto first = int32_t(position);
    return {first, lesser(first + 1, last_), uint32_t(rint((position - first) * 256))};
  }

 private:
  double scale_;
  int32_t last_;
};

// Exact, so the axes may be blended in either order.
SATBOX_FORMULA uint32_t blend(uint32_t first, uint32_t second, uint32_t weight) {
  return first * (256 - weight) + second * weight;
}

SATBOX_FORMULA uint32_t roundBlendedTwice(uint32_t value) { return (value + 32768) >> 16; }

}  // namespace satbox
