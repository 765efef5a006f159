#pragma once

#include <stdexcept>
#include <string>

namespace satbox {

// Reaches JavaScript as an Error with this `code`.
struct Failure : std::runtime_error {
  Failure(const char* failureCode, const std::string& message)
      : std::runtime_error(message), code(failureCode) {}

  const char* code;
};

}  // namespace satbox
