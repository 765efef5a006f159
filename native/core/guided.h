// He, Sun and Tang, "Guided Image Filtering". Each window fits its channel p as a·g + b, a linear function
// of the guide; a pixel takes the mean a and b of the windows that hold it.
//
// One channel is filtered at a time, packed with the guide into one image: g and p, or g0, g1, g2 and p, or
// only g where it guides itself. All that the fit needs is then sums of that image, and of its products with
// its own channels 0, 1 and 2 places further on.
#pragma once

#include "core/moments.h"

namespace satbox {

// The sums of samples, then those of products.
SATBOX_FORMULA constexpr int guidedSumCount(int packedChannels) { return 2 + packedChannels / 2; }

// The slopes, then b.
SATBOX_FORMULA constexpr int coefficientCount(int packedChannels) { return packedChannels == 4 ? 4 : 2; }

template <class Packed>
using GuidedSum = std::conditional_t<sizeof(Packed) == 1, uint32_t,
                                     std::conditional_t<sizeof(Packed) == 2, uint64_t, double>>;

template <class Packed>
using Coefficient = std::conditional_t<sizeof(Packed) == 1, float, double>;

template <class Packed>
constexpr Dtype kCoefficientType = sizeof(Coefficient<Packed>) == 4 ? Dtype::float32 : Dtype::float64;

struct GuidedFit {
  Size window;
  // In the guide's own units, squared.
  double epsilon;
  // Adding and subtracting these puts the coefficients of an integer image on a grid, too fine to show in the
  // result. Their sums are then exact, and the result is the same in any order of adding.
  double slopeRounder, offsetRounder;
  // The result's range.
  double least, most;

  // `sumOf(which, channel)` is a window's sum, numbered as for guidedSumCount.
  template <int kPacked, class Value, class SumOf>
  SATBOX_FORMULA void fit(SumOf sumOf, Value* coefficients) const {
    const double n = window.width * window.height, ridge = epsilon * n * n, p = sumOf(0, kPacked - 1);
    const auto covariance = [&](int which, int channel, double first, double second) {
      return n * sumOf(which, channel) - first * second;
    };
    const auto store = [&](int index, double slope) {
      return double(coefficients[index] = Value((slope + slopeRounder) - slopeRounder));
    };
    double explained;
    if constexpr (kPacked < 4) {
      const double g = sumOf(0, 0), gg = greater(covariance(1, 0, g, g), 0.0);
      explained = g * store(0, (kPacked == 1 ? gg : covariance(kPacked, 0, g, p)) / (gg + ridge));
    } else {
      // LDLᵀ, which stays accurate when the guide is grey in all but name. No pivot is below the ridge.
      const double r = sumOf(0, 0), g = sumOf(0, 1), b = sumOf(0, 2);
      const double rg = covariance(2, 0, r, g), gb = covariance(2, 1, g, b), rb = covariance(3, 0, r, b);
      const double d0 = greater(covariance(1, 0, r, r), 0.0) + ridge, l10 = rg / d0, l20 = rb / d0;
      const double d1 = greater(covariance(1, 1, g, g) - l10 * rg, 0.0) + ridge, m21 = gb - l20 * rg,
                   l21 = m21 / d1;
      const double d2 = greater(covariance(1, 2, b, b) - l20 * rb - l21 * m21, 0.0) + ridge;
      const double y0 = covariance(2, 3, r, p), y1 = covariance(3, 1, g, p) - l10 * y0;
      const double y2 = covariance(2, 2, b, p) - l20 * y0 - l21 * y1;
      const double a2 = y2 / d2, a1 = y1 / d1 - l21 * a2, a0 = y0 / d0 - l10 * a1 - l20 * a2;
      explained = r * store(0, a0) + g * store(1, a1) + b * store(2, a2);
    }
    coefficients[coefficientCount(kPacked) - 1] =
        Value(((p - explained) * (1 / n) + offsetRounder) - offsetRounder);
  }

  // `sumOf(index)` is a window's sum of that coefficient.
  template <int kPacked, class Packed, class SumOf>
  SATBOX_FORMULA Packed apply(SumOf sumOf, const Packed* pixel) const {
    constexpr int kSlopes = coefficientCount(kPacked) - 1;
    double total = sumOf(kSlopes) + sumOf(0) * pixel[0];
    if constexpr (kSlopes == 3) total += sumOf(1) * pixel[1] + sumOf(2) * pixel[2];
    const double value = clamped(total * (1 / double(window.width * window.height)), least, most);
    if constexpr (std::is_integral_v<Packed>) {
      return Packed(int32_t(value + 0.5));
    } else {
      return value;
    }
  }
};

// Moves a sample into or out of a packed image. Floats are packed less their typical value.
template <class To, class From>
SATBOX_FORMULA To repacked(From sample, double shift) {
  if constexpr (std::is_floating_point_v<To>) {
    return To(sample + shift);
  } else if constexpr (std::is_floating_point_v<From>) {
    return To(int32_t(greater<double>(0, sample) + 0.5));
  } else {
    return To(sample);
  }
}

// Calls body<Packed, kPacked>().
template <class Body>
void withPacking(Dtype packed, int channels, Body&& body) {
  const auto withType = [&]<class Packed>() {
    if (channels == 1) return body.template operator()<Packed, 1>();
    if (channels == 2) return body.template operator()<Packed, 2>();
    body.template operator()<Packed, 4>();
  };
  if (packed == Dtype::uint8) return withType.template operator()<uint8_t>();
  if (packed == Dtype::uint16) return withType.template operator()<uint16_t>();
  withType.template operator()<double>();
}

}  // namespace satbox
