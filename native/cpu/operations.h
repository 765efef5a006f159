// One overload for each kind of job. Those that have a count return it.
#pragma once

#include "cpu/kernels.h"

namespace satbox::cpu {

void run(const BlurJob& job, const Context& context);
void run(const MapBlurJob& job, const Context& context);
void run(const RedactJob& job, const Context& context);
void run(const ThresholdJob& job, const Context& context);
void run(const DitherJob& job, const Context& context);
void run(const LocalStatsJob& job, const Context& context);
void run(const GuidedJob& job, const Context& context);
void run(const IntegralJob& job, const Context& context);
void run(const RegionsJob& job, const Context& context);
void run(const HaarGridsJob& job, const Context& context);
void run(const HaarFeaturesJob& job, const Context& context);
void run(const HaarResponsesJob& job, const Context& context);
uint64_t run(const DetectJob& job, const Context& context);

uint64_t run(const SurveyChore& chore, const Context& context);
void run(const GatherChore& chore, const Context& context);
void run(const StretchChore& chore, const Context& context);
uint64_t run(const PrintChore& chore, const Context& context);

}  // namespace satbox::cpu
