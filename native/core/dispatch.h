// Turns run-time values into template arguments: withSample(dtype, [&]<class Sample>() { ... }).
#pragma once

#include "core/types.h"

namespace satbox {

template <class Body>
decltype(auto) withSample(Dtype dtype, Body&& body) {
  if (dtype == Dtype::uint8) return body.template operator()<uint8_t>();
  if (dtype == Dtype::uint16) return body.template operator()<uint16_t>();
  if (dtype == Dtype::float32) return body.template operator()<float>();
  return body.template operator()<double>();
}

// The types of table entries.
template <class Body>
decltype(auto) withSum(Dtype dtype, Body&& body) {
  if (dtype == Dtype::uint32) return body.template operator()<uint32_t>();
  if (dtype == Dtype::uint64) return body.template operator()<uint64_t>();
  return body.template operator()<double>();
}

// Float samples are always summed in float64.
template <class Body>
void withSampleAndSum(Dtype sample, Dtype sum, Body&& body) {
  withSample(sample, [&]<class Sample>() {
    withSum(sum, [&]<class Sum>() {
      if constexpr (std::is_integral_v<Sample> || std::is_floating_point_v<Sum>) {
        body.template operator()<Sample, Sum>();
      }
    });
  });
}

// Inside a filter, integer samples are always summed as integers.
template <class Body>
void withSampleAndOwnSum(Dtype sample, Dtype sum, Body&& body) {
  withSampleAndSum(sample, sum, [&]<class Sample, class Sum>() {
    if constexpr (std::is_integral_v<Sample> == std::is_integral_v<Sum>)
      body.template operator()<Sample, Sum>();
  });
}

template <class Body>
decltype(auto) withElement(Dtype dtype, Body&& body) {
  if (dtype == Dtype::uint32) return body.template operator()<uint32_t>();
  if (dtype == Dtype::int32) return body.template operator()<int32_t>();
  if (dtype == Dtype::uint64) return body.template operator()<uint64_t>();
  if (dtype == Dtype::int64) return body.template operator()<int64_t>();
  return withSample(dtype, body);
}

template <class Body>
decltype(auto) withChannels(int channels, Body&& body) {
  if (channels == 1) return body.template operator()<1>();
  if (channels == 2) return body.template operator()<2>();
  if (channels == 3) return body.template operator()<3>();
  return body.template operator()<4>();
}

}  // namespace satbox
