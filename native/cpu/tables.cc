#include "core/dispatch.h"
#include "cpu/operations.h"
#include "cpu/source.h"

namespace satbox::cpu {

void run(const IntegralJob& job, const Context& context) {
  Source source(job.image, job.gray, context);
  context.kernels.table(source.image(), job.spec, job.output, context.workspace);
}

void run(const RegionsJob& job, const Context& context) {
  Source source(job.image, job.gray, context);
  const int channels = source.channels();
  withSum(job.sumType(), [&]<class Sum>() {
    const MomentTables<Sum> tables = source.moments<Sum>(job.outputs.needSquares());
    context.workspace.forEachItem(job.rects.size(), 16 * channels, [&](int64_t index) {
      for (int channel = 0; channel < channels; ++channel) {
        job.outputs.store(index * channels + channel, tables.of(job.rects[index], channel));
      }
    });
  });
}

}  // namespace satbox::cpu
