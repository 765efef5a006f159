// Floyd–Steinberg dithering as error collection: a pixel gathers its share of four earlier pixels' errors,
// where diffusion would have each of those write to it. Integers throughout, so every engine agrees.
#pragma once

#include "core/types.h"

namespace satbox {

// Sixteen steps to each 8-bit level. An error never exceeds half of this, so it fits 16 bits.
constexpr int32_t kDitherWhite = 255 * 16;

// `scale` is kDitherWhite over the image's white.
template <class Sample>
SATBOX_FORMULA int32_t ditherLevel(Sample sample, double scale) {
  // In this order even a NaN, which only a direct call to the addon could pass, gives a level.
  return int32_t(lesser(greater(0.0, sample * scale), double{kDitherWhite}) + 0.5);
}

// In sixteenths: what a pixel takes from the three errors above it, and its own level.
SATBOX_FORMULA int32_t collectedFromAbove(int32_t level, int32_t upperLeft, int32_t upper,
                                          int32_t upperRight) {
  return 16 * level + 8 + upperLeft + 5 * upper + 3 * upperRight;
}

struct Dot {
  uint8_t shade;
  int32_t error;
};

SATBOX_FORMULA Dot dither(int32_t collected, int32_t leftError) {
  const int32_t wanted = (collected + 7 * leftError) >> 4;
  // A mask, since a branch here would be mispredicted half the time.
  const int32_t whiteMask = (kDitherWhite / 2 - 1 - wanted) >> 31;
  return {uint8_t(whiteMask), wanted - (whiteMask & kDitherWhite)};
}

}  // namespace satbox
