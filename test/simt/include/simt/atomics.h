// CUDA's atomic functions, which are all relaxed.
#pragma once

#include <type_traits>

#include "simt/calls.h"

namespace simt {

template <class T, auto rule>
T update(T* address, T operand, int order = __ATOMIC_RELAXED, T expected = {}) {
  const Combine combine = [](uint64_t old, uint64_t given, uint64_t wanted) {
    return toBits(T(rule(fromBits<T>(old), fromBits<T>(given), fromBits<T>(wanted))));
  };
  return fromBits<T>(
      atomic(Atomic::update, address, sizeof(T), order, toBits(operand), combine, toBits(expected)));
}

inline constexpr auto kAdd = [](auto old, auto given, auto) { return old + given; };
inline constexpr auto kOr = [](auto old, auto given, auto) { return old | given; };
inline constexpr auto kMax = [](auto old, auto given, auto) { return old < given ? given : old; };
inline constexpr auto kMin = [](auto old, auto given, auto) { return given < old ? given : old; };
inline constexpr auto kExchange = [](auto, auto given, auto) { return given; };
inline constexpr auto kSwapIf = [](auto old, auto given, auto wanted) { return old == wanted ? given : old; };

}  // namespace simt

#define SIMT_ATOMIC(name, rule)                           \
  template <class T>                                      \
  T name(T* address, std::type_identity_t<T> operand) {   \
    return simt::update<T, simt::rule>(address, operand); \
  }
SIMT_ATOMIC(atomicAdd, kAdd)
SIMT_ATOMIC(atomicOr, kOr)
SIMT_ATOMIC(atomicMax, kMax)
SIMT_ATOMIC(atomicMin, kMin)
SIMT_ATOMIC(atomicExch, kExchange)
#undef SIMT_ATOMIC

template <class T>
T atomicCAS(T* address, std::type_identity_t<T> expected, std::type_identity_t<T> value) {
  return simt::update<T, simt::kSwapIf>(address, value, __ATOMIC_RELAXED, expected);
}

inline void __threadfence() { simt::fence(__ATOMIC_SEQ_CST); }
