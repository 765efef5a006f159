#pragma once

#include "core/gray.h"
#include "core/jobs.h"
#include "host/workspace.h"

namespace satbox::cpu {

// One box mean of a whole image.
struct BlurPass {
  Image image;
  Size window;
  Border border;
  bool weighted;
  void* output;
};

// The code that is compiled once for each instruction set, from kernels/.
struct Kernels {
  const char* name;
  void (*blur)(const BlurPass&, const Workspace&);
  void (*threshold)(const ThresholdJob&, const Image& gray, const Workspace&);
  void (*localStats)(const LocalStatsJob&, const Image&, const Workspace&);
  // Writes one channel of the packed image's type.
  void (*guided)(const Image& packed, const GuidedFit&, void* output, const Workspace&);
  void (*table)(const Image&, const TableSpec&, const Array& output, const Workspace&);
  void (*gray)(const Image&, Tone, void* output, const Workspace&);
  // Returns the number of samples before the first that is not finite.
  uint64_t (*survey)(const Image&, Levels& levels, const Workspace&);
  // Returns the number of candidates.
  uint64_t (*detect)(const DetectJob&, const Image& gray, const Workspace&);
};

// What the steps of an operation run with.
struct Context {
  const Kernels& kernels;
  const Workspace& workspace;
};

}  // namespace satbox::cpu
