// Everything in this folder is compiled once for each instruction set, into the namespace SATBOX_TARGET.
// Nothing here may run at load time, when the processor's features are not yet known.
#pragma once

#include "cpu/kernels.h"

namespace satbox::cpu::SATBOX_TARGET {

void blur(const BlurPass& pass, const Workspace& workspace);
// Says whether the pass was of its kind.
bool tryByteBlur(const BlurPass& pass, const Workspace& workspace);
void threshold(const ThresholdJob& job, const Image& gray, const Workspace& workspace);
void localStats(const LocalStatsJob& job, const Image& image, const Workspace& workspace);
void guided(const Image& packed, const GuidedFit& fit, void* output, const Workspace& workspace);
void table(const Image& image, const TableSpec& spec, const Array& output, const Workspace& workspace);
void tiltedTable(const Image& image, bool padded, const Array& output, const Workspace& workspace);
void gray(const Image& image, Tone tone, void* output, const Workspace& workspace);
uint64_t survey(const Image& image, Levels& levels, const Workspace& workspace);
uint64_t detect(const DetectJob& job, const Image& gray, const Workspace& workspace);

}  // namespace satbox::cpu::SATBOX_TARGET
