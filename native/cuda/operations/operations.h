// One overload for each kind of job. Each uploads once, keeps its tables on the device, and downloads only
// its result.
#pragma once

#include "cuda/runtime/session.h"

namespace satbox::cuda {

void run(const BlurJob& job, Session& session);
void run(const MapBlurJob& job, Session& session);
void run(const RedactJob& job, Session& session);
void run(const ThresholdJob& job, Session& session);
void run(const DitherJob& job, Session& session);
void run(const LocalStatsJob& job, Session& session);
void run(const GuidedJob& job, Session& session);
void run(const IntegralJob& job, Session& session);
void run(const RegionsJob& job, Session& session);
void run(const HaarGridsJob& job, Session& session);
void run(const HaarFeaturesJob& job, Session& session);
void run(const HaarResponsesJob& job, Session& session);
uint64_t run(const DetectJob& job, Session& session);

}  // namespace satbox::cuda
