#include <charconv>
#include <cmath>
#include <cstring>
#include <mutex>

#include "core/dispatch.h"
#include "cpu/operations.h"

namespace satbox::cpu {

uint64_t run(const SurveyChore& chore, const Context& context) {
  return context.kernels.survey(chore.image, *chore.output, context.workspace);
}

void run(const StretchChore& chore, const Context& context) {
  withElement(chore.values.dtype, [&]<class Value>() {
    const Value* values = chore.values.as<Value>();
    std::mutex merging;
    double least = INFINITY, most = -INFINITY;
    context.workspace.forEachBand(chore.values.length, 1, [&](Band band) {
      double bandLeast = INFINITY, bandMost = -INFINITY;
      for (int64_t index = band.begin; index < band.end; ++index) {
        bandLeast = lesser(bandLeast, double(values[index]));
        bandMost = greater(bandMost, double(values[index]));
      }
      const std::lock_guard lock(merging);
      least = lesser(least, bandLeast);
      most = greater(most, bandMost);
    });

    context.workspace.forEachBand(chore.values.length, 1, [&](Band band) {
      for (int64_t index = band.begin; index < band.end; ++index) {
        // Halved, so that the span of any two doubles is finite. Equal values give NaN, and so 0.
        const double share = (double(values[index]) / 2 - least / 2) / (most / 2 - least / 2);
        chore.output.as<uint8_t>()[index] = share > 0 ? uint8_t(lesser(share, 1.0) * 255 + 0.5) : 0;
      }
    });
  });
}

uint64_t run(const PrintChore& chore, const Context&) {
  return withElement(chore.values.dtype, [&]<class Value>() -> uint64_t {
    char* const start = chore.output.as<char>();
    char* end = start;
    for (size_t index = 0; index < chore.values.length; ++index) {
      if (index > 0) *end++ = ',';
      const Value value = chore.values.as<Value>()[index];
      if (std::isfinite(double(value))) {
        end = std::to_chars(end, end + kMostBytesPerPrintedNumber - 1, value).ptr;
      } else {
        end = static_cast<char*>(std::memcpy(end, "null", 4)) + 4;
      }
    }
    return end - start;
  });
}

}  // namespace satbox::cpu
