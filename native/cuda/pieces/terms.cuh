#pragma once

#include <cuda_runtime.h>

#include "cuda/surface.h"

namespace satbox::cuda {

// Read by one vector load, or two for doubles.
template <class T>
struct alignas(4 * sizeof(T) < 16 ? 4 * sizeof(T) : 16) Four {
  T values[4];
};

// Calls body(Sample()) for the source's type, of those that may be summed as Sum. Besides samples, a source
// may hold sums: those of an earlier pass.
template <class Sum, class Body>
__device__ __forceinline__ void withSourceType(Dtype dtype, Body body) {
  if (dtype == Dtype::uint8) return body(uint8_t());
  if (dtype == Dtype::uint16) return body(uint16_t());
  if constexpr (std::is_floating_point_v<Sum>) {
    if (dtype == Dtype::float32) return body(float());
  }
  body(Sum());
}

template <class Sum, class Sample>
__device__ __forceinline__ Sum termOf(const Terms& terms, Sample sample, int channel) {
  Sum term = Sum(sample);
  if constexpr (std::is_floating_point_v<Sum>) term -= terms.centres[channel];
  return terms.squared ? term * term : term;
}

// The four start at `firstChannel`. With alpha there are 2 or 4 channels, so they hold whole pixels.
template <class Sum, class Sample>
__device__ __forceinline__ Four<Sum> termsOf(const Terms& terms, const Four<Sample>& samples,
                                             int firstChannel) {
  const int channels = terms.source.channels;
  Four<Sum> four;
  int channel = firstChannel;
#pragma unroll
  for (int index = 0; index < 4; ++index) {
    four.values[index] = termOf<Sum>(terms, samples.values[index], channel);
    channel = channel + 1 == channels ? 0 : channel + 1;
  }
  if (terms.premultiplied) {
    four.values[0] *= channels == 2 ? four.values[1] : four.values[3];
    four.values[1] *= channels == 2 ? Sum(1) : four.values[3];
    four.values[2] *= four.values[3];
  }
  if (terms.partnerDistance > 0) {
    const Sum a = four.values[0], b = four.values[1], c = four.values[2], d = four.values[3];
    const bool isPairs = channels == 2, isOpposite = terms.partnerDistance == 2;
    four.values[0] *= isOpposite ? c : b;
    four.values[1] *= isOpposite ? d : isPairs ? a : c;
    four.values[2] *= isOpposite ? a : d;
    four.values[3] *= isOpposite ? b : isPairs ? c : a;
  }
  return four;
}

}  // namespace satbox::cuda
