#include "common/state.h"

#include <cstdarg>
#include <cstdio>

namespace simt {

void report(const char* kind, cudaError_t sticky, const std::string& message) {
  constexpr size_t kMostReports = 100;
  if (state.stickyError == cudaSuccess) state.stickyError = sticky;
  if (state.reports.size() == kMostReports) return;
  state.reports.push_back({kind, message});
  if (!state.settings.quiet) fprintf(stderr, "simulator: %s: %s\n", kind, message.c_str());
}

std::string format(const char* pattern, ...) {
  char text[4096];
  va_list values;
  va_start(values, pattern);
  vsnprintf(text, sizeof text, pattern, values);
  va_end(values);
  return text;
}

}  // namespace simt
