#pragma once

#include "core/types.h"

namespace satbox {

// Brings grey samples to 8 bits. Floats that leave 0..1 are stretched from their least to their most.
class ByteScale {
 public:
  ByteScale(Dtype dtype, const Levels& levels) {
    const double least = levels.least[0], most = levels.most[0];
    if (!isFloat(dtype)) {
      range_ = double(whiteOf(dtype));
    } else if (least < 0 || most > 1) {
      black_ = least;
      range_ = most > least ? most - least : 1;
    }
  }

  SATBOX_FORMULA uint8_t operator()(double sample) const {
    const double scaled = (sample - black_) / range_ * 255 + 0.5;
    return scaled > 0 ? uint8_t(lesser(scaled, 255.0)) : 0;
  }

 private:
  double black_ = 0, range_ = 1;
};

}  // namespace satbox
