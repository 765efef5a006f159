#pragma once

#include "core/border.h"
#include "core/types.h"

namespace satbox {

template <class Sum>
using Estimate = std::conditional_t<sizeof(Sum) == 4, float, double>;

// sum / count rounded half up, exactly, with no integer division. Needs the sum's top bit clear, a
// count of at least 1 and a quotient under 2^16: the estimate is then right or one too low.
template <class Sum>
SATBOX_FORMULA uint32_t roundedMean(Sum sum, Sum count) {
  using Signed = std::make_signed_t<Sum>;
  using Real = Estimate<Sum>;
  const Real reciprocal = 1 / Real(Signed(count));
  const uint32_t estimate = int32_t(Real(Signed(sum)) * reciprocal + Real(0.25));
  return estimate + (Signed(sum - estimate * count) >= Signed(count - count / 2));
}

// A float32 result hides the rounding of a reciprocal, which a loop can then take once.
template <class Sample>
SATBOX_FORMULA Sample boundedMean(double sum, double count, double least, double most) {
  const double mean = clamped(sizeof(Sample) == 4 ? sum * (1 / count) : sum / count, least, most);
  return Sample(count == 0 ? 0 : mean);
}

// Float sums cancel, so a mean is held within the range that its samples span.
struct MeanRange {
  double least[kMostChannels], most[kMostChannels];
  // A sum of alphas this small is rounding left over from other pixels.
  double alphaNoise;

  MeanRange(const Image& image, Size window, Border border, bool weighted) {
    for (int channel = 0; channel < image.channels; ++channel) {
      const bool admitsZero = border == Border::constant || (weighted && channel < image.channels - 1);
      least[channel] = admitsZero ? lesser(image.levels.least[channel], 0.0) : image.levels.least[channel];
      most[channel] = admitsZero ? greater(image.levels.most[channel], 0.0) : image.levels.most[channel];
    }
    const int alpha = image.channels - 1;
    alphaNoise = 0x1p-50 * greater(-least[alpha], most[alpha]) * greater(image.width, window.width) *
                 greater(image.height, window.height);
  }

  template <class Sample>
  SATBOX_FORMULA Sample mean(double sum, double count, int channel) const {
    return boundedMean<Sample>(sum, count, least[channel], most[channel]);
  }

  // What colour sums are divided by. Where all is clear those are 0, and so is the colour.
  template <class Sum>
  SATBOX_FORMULA Sum weight(Sum alphaSum) const {
    if constexpr (std::is_integral_v<Sum>) {
      return greater<Sum>(alphaSum, 1);
    } else {
      return greater(alphaSum, -alphaSum) <= alphaNoise ? 0 : alphaSum;
    }
  }
};

}  // namespace satbox
