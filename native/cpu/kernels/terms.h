// A term is what each sample adds to a sum. `term(samples, index)` gives a vector of them, where `index`
// is the position of samples[0] in its row.
#pragma once

#include "cpu/kernels/simd.h"

namespace satbox::cpu::SATBOX_TARGET {

template <class Sum>
struct Plain {
  template <class Sample>
  SATBOX_INLINE Vector<Sum> operator()(const Sample* samples, size_t) const {
    return loadWidened<Sum>(samples);
  }
};

// Each sample less a constant for its channel.
template <int kChannels>
struct Centred {
  double centres[kLanes<double> + kChannels];

  explicit Centred(const double* centreOfChannel) {
    for (size_t lane = 0; lane < std::size(centres); ++lane)
      centres[lane] = centreOfChannel[lane % kChannels];
  }

  template <class Sample>
  SATBOX_INLINE Vector<double> operator()(const Sample* samples, size_t index) const {
    return loadWidened<double>(samples) - load(centres + index % kChannels);
  }
};

template <class Term>
struct Squared {
  Term term;

  template <class Sample>
  SATBOX_INLINE auto operator()(const Sample* samples, size_t index) const {
    const auto value = term(samples, index);
    return value * value;
  }
};

// Each sample times the one of its pixel kDistance channels further on. kChannels is 1, 2 or 4.
template <class Sum, int kChannels, int kDistance>
struct Product {
  struct Partner {
    static constexpr int lane(int lane, int) {
      return lane / kChannels * kChannels + (lane + kDistance) % kChannels;
    }
  };

  template <class Sample>
  SATBOX_INLINE Vector<Sum> operator()(const Sample* samples, size_t) const {
    const Vector<Sum> value = loadWidened<Sum>(samples);
    return value * shuffle<Partner>(value, value);
  }
};

// A shuffle: each colour's lane takes its pixel's alpha, and each alpha's lane comes from the second vector.
template <int kChannels>
struct AlphaElseSecond {
  static constexpr int lane(int lane, int lanes) {
    return lane % kChannels == kChannels - 1 ? lanes + lane : lane | (kChannels - 1);
  }
};

// Colour times alpha, and alpha itself. Vectors start on whole pixels, since kChannels is 2 or 4.
template <class Sum, int kChannels>
struct Premultiplied {
  template <class Sample>
  SATBOX_INLINE Vector<Sum> operator()(const Sample* samples, size_t) const {
    const Vector<Sum> value = loadWidened<Sum>(samples);
    return value * shuffle<AlphaElseSecond<kChannels>>(value, Vector<Sum>{} + 1);
  }
};

}  // namespace satbox::cpu::SATBOX_TARGET
