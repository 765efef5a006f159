// src/engine/detect-job.ts describes each field.
#pragma once

#include <vector>

#include "core/cascade.h"

namespace satbox {

struct PyramidLevel {
  Size size;
  int32_t step, rows;

  SATBOX_FORMULA int32_t columns(Size window) const { return (size.width - window.width) / step + 1; }
};

// A window that passed every stage, in pixels of its level.
struct Candidate {
  uint32_t level, y, x;
};

struct Cascade {
  Size window;
  bool isLbp, anyTilted;
  // There is at least one, and each has a node.
  std::vector<Stage> stages;
  std::vector<CascadeNode> nodes;
};

struct DetectJob {
  Image image;
  Cascade cascade;
  std::vector<PyramidLevel> pyramid;
  uint64_t maxWork;
  Array output;

  size_t maxCandidates() const { return output.bytes() / sizeof(Candidate); }
};

}  // namespace satbox
