// The work that an engine can be given; src/engine/jobs.ts describes each field. The binding has checked
// every size and rectangle. Lists that steer memory access are copies, which JavaScript cannot change.
#pragma once

#include <variant>
#include <vector>

#include "core/border.h"
#include "core/detect_job.h"
#include "core/filter_jobs.h"
#include "core/statistics.h"
#include "core/table.h"

namespace satbox {

struct BlurJob {
  Image image;
  // None is 1×1, so an empty list means a copy.
  std::vector<Size> windows;
  Border border;
  bool weighted;
  Array output;
};

struct IntegralJob {
  Image image;
  bool gray;
  TableSpec spec;
  Array output;
};

struct RegionsJob {
  Image image;
  bool gray;
  std::vector<Rect> rects;
  int64_t largestArea;
  RegionOutputs outputs;

  Dtype sumType() const { return satbox::sumType(image.dtype, outputs.needSquares() ? 2 : 1, largestArea); }
};

// A row of `output` for each window. There is at least one, and all are of one size.
struct HaarWindows {
  Image image;
  std::vector<Rect> windows;
  bool normalize;
  Array output;

  Size size() const { return {windows[0].width, windows[0].height}; }
  size_t columns() const { return output.length / windows.size(); }
  // Normalising needs squares too, and one type of entry lets it share the table of sums.
  Dtype sumType() const { return satbox::sumType(image.dtype, normalize ? 2 : 1, size().area()); }
};

struct HaarGridsJob : HaarWindows {
  std::vector<Size> grids;
};

struct HaarFeaturesJob : HaarWindows {
  std::vector<int32_t> starts;
  std::vector<uint8_t> tilted;
  std::vector<Rect> rects;
  std::vector<double> weights;
  bool anyTilted;
};

struct HaarResponsesJob {
  Image image;
  Size grid, cell;
  int32_t stride;
  Size positions;
  Array output;

  Dtype sumType() const { return satbox::sumType(image.dtype, 1, grid.area() * cell.area()); }
};

struct SurveyChore {
  Image image;
  Levels* output;
};

enum class StoredType {
  boolean,
  uint8,
  uint16,
  uint32,
  uint64,
  int8,
  int16,
  int32,
  int64,
  float16,
  float32,
  float64
};

struct GatherChore {
  const uint8_t* origin;
  StoredType storedType;
  bool bigEndian;
  int64_t rowStride, columnStride, channelStride;
  Size size;
  int32_t channels;
  Array output;
};

struct StretchChore {
  Array values, output;
};

constexpr size_t kMostBytesPerPrintedNumber = 26;

struct PrintChore {
  Array values, output;
};

using Job = std::variant<BlurJob, MapBlurJob, RedactJob, ThresholdJob, DitherJob, LocalStatsJob, GuidedJob,
                         IntegralJob, RegionsJob, HaarGridsJob, HaarFeaturesJob, HaarResponsesJob, DetectJob,
                         SurveyChore, GatherChore, StretchChore, PrintChore>;

// Calls `run` with the job as its own type, and passes on the count of those kinds that return one.
template <class Run>
uint64_t visitCounting(const Job& job, Run run) {
  return std::visit(
      [&](const auto& each) -> uint64_t {
        if constexpr (std::is_void_v<decltype(run(each))>) {
          run(each);
          return 0;
        } else {
          return run(each);
        }
      },
      job);
}

}  // namespace satbox
