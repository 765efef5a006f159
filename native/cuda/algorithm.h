#pragma once

#include <optional>
#include <string_view>

namespace satbox::cuda {

enum class Algorithm { lookBack, lcp, skss, diagonals, hybrid, twoReads };

// In the enum's order.
constexpr std::string_view kAlgorithmNames[] = {"1r1w-lookback", "lcp",    "1r1w-skss",
                                                "1r1w",          "hybrid", "2r1w"};

inline std::optional<Algorithm> algorithmNamed(std::string_view name) {
  for (size_t index = 0; index < std::size(kAlgorithmNames); ++index) {
    if (kAlgorithmNames[index] == name) return static_cast<Algorithm>(index);
  }
  return std::nullopt;
}

}  // namespace satbox::cuda
