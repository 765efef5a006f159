#include "cpu/operations.h"
#include "cpu/source.h"

namespace satbox::cpu {

void run(const ThresholdJob& job, const Context& context) {
  Source source(job.image, Tone::grayOnWhite(job.rule.white), context);
  context.kernels.threshold(job, source.image(), context.workspace);
}

void run(const LocalStatsJob& job, const Context& context) {
  Source source(job.image, job.gray, context);
  context.kernels.localStats(job, source.image(), context.workspace);
}

}  // namespace satbox::cpu
