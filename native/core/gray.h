#pragma once

#include "core/types.h"

namespace satbox {

template <class Sample>
using Gray = std::conditional_t<std::is_integral_v<Sample>, Sample, double>;

// OpenCV's weights. Alpha is ignored.
template <class Sample>
SATBOX_FORMULA Gray<Sample> grayOf(const Sample* pixel, int channels) {
  if (channels < 3) return pixel[0];
  if constexpr (std::is_integral_v<Sample>) {
    return Sample((9798u * pixel[0] + 19235u * pixel[1] + 3735u * pixel[2] + 16384u) >> 15);
  } else {
    return 0.299 * pixel[0] + 0.587 * pixel[1] + 0.114 * pixel[2];
  }
}

// The grey version of an image, with its samples at `data`.
inline Image grayImage(const Image& image, const void* data) {
  const Levels& levels = image.levels;
  return {data,
          isFloat(image.dtype) ? Dtype::float64 : image.dtype,
          image.width,
          image.height,
          1,
          {{grayOf(levels.least, image.channels)},
           {grayOf(levels.most, image.channels)},
           {grayOf(levels.typical, image.channels)}}};
}

}  // namespace satbox
