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

// Of a pixel of 2 or 4 channels, laid on white first. `white` is that of a float image.
template <class Sample>
SATBOX_FORMULA Gray<Sample> grayOnWhite(const Sample* pixel, int channels, double white) {
  const auto laid = [&](int channel) {
    if constexpr (std::is_integral_v<Sample>) {
      constexpr uint32_t kWhite = Sample(-1);
      return Sample(kWhite - ((kWhite - pixel[channel]) * pixel[channels - 1] + kWhite / 2) / kWhite);
    } else {
      return white - (white - pixel[channel]) * clamped(pixel[channels - 1] / white, 0.0, 1.0);
    }
  };
  if (channels == 2) return laid(0);
  const Gray<Sample> colour[] = {laid(0), laid(1), laid(2)};
  return grayOf(colour, 3);
}

// How a job wants its image: as it is, grey, or laid on white and then grey.
struct Tone {
  bool isGray;
  double white = 0;

  Tone(bool gray) : isGray(gray) {}  // Implicit, so that a job's `gray` serves as one.
  static Tone grayOnWhite(double white) {
    Tone tone(true);
    tone.white = white;
    return tone;
  }

  SATBOX_FORMULA bool laysOnWhite(int channels) const { return white > 0 && channels % 2 == 0; }

  template <class Sample>
  SATBOX_FORMULA Gray<Sample> of(const Sample* pixel, int channels) const {
    return laysOnWhite(channels) ? satbox::grayOnWhite(pixel, channels, white) : grayOf(pixel, channels);
  }
};

// The grey version of an image, with its samples at `data`.
inline Image grayImage(const Image& image, const void* data, Tone tone = true) {
  const Levels& levels = image.levels;
  const double least = grayOf(levels.least, image.channels), most = grayOf(levels.most, image.channels);
  const bool laysOnWhite = tone.laysOnWhite(image.channels);
  return {data,
          isFloat(image.dtype) ? Dtype::float64 : image.dtype,
          image.width,
          image.height,
          1,
          {{laysOnWhite ? lesser(least, tone.white) : least},
           {laysOnWhite ? greater(most, tone.white) : most},
           {tone.of(levels.typical, image.channels)}}};
}

}  // namespace satbox
