#include <algorithm>

#include "binding/read_job.h"
#include "core/haar.h"

namespace satbox {
namespace {

constexpr size_t kMostGrids = 5;

Size readGrid(const Fields& fields) {
  const Size grid = readSize(fields, 3);
  require(isKnownGrid(grid), "A grid", "that of a feature type");
  return grid;
}

// Leaves `output` for readOutput, since its length depends on the kind of job.
HaarWindows readWindows(const Fields& job) {
  const Image image = readInput(job);
  std::vector<Rect> windows = readRectsInside(job, image.size());
  require(!windows.empty() && windows[0].area() > 0, "rects", "at least one window");
  for (const Rect& window : windows) {
    require(window.width == windows[0].width && window.height == windows[0].height, "rects", "of one size");
  }
  return {image, std::move(windows), job.flag("normalize"), {}};
}

Array readOutput(const Fields& job, const HaarWindows& windows, bool isExact, uint64_t columns) {
  size_t length;
  require(!__builtin_mul_overflow(columns, windows.windows.size(), &length), "The result",
          "of a possible size");
  return job.array("output", isExact ? Dtype::int64 : Dtype::float64, length);
}

}  // namespace

Job readHaarGrids(const Fields& job) {
  HaarGridsJob read{readWindows(job), {}};
  // With under 2^31 pixels in a window, one grid has under 2^61 features.
  uint64_t columns = 0;
  for (const Fields& grid : job.objects("grids", kMostGrids)) {
    read.grids.push_back(readGrid(grid));
    columns += featureCount(read.size(), read.grids.back());
  }
  read.output = readOutput(job, read, !read.normalize && !isFloat(read.image.dtype), columns);
  return read;
}

Job readHaarFeatures(const Fields& job) {
  const Fields features = job.object("features");
  HaarFeaturesJob read{readWindows(job),
                       features.copy<int32_t>("starts", Dtype::int32),
                       features.copy<uint8_t>("tilted", Dtype::uint8),
                       features.copy<Rect>("rects", Dtype::int32),
                       features.copy<double>("weights", Dtype::float64),
                       false};
  const std::vector<int32_t>& starts = read.starts;
  require(starts.size() == read.tilted.size() + 1 && starts[0] == 0 &&
              std::is_sorted(starts.begin(), starts.end()) && size_t(starts.back()) == read.rects.size() &&
              read.weights.size() == read.rects.size(),
          "features", "lists that agree in length");

  for (size_t feature = 0; feature < read.tilted.size(); ++feature) {
    const bool isTilted = read.tilted[feature];
    read.anyTilted |= isTilted;
    for (int32_t index = starts[feature]; index < starts[feature + 1]; ++index)
      requireInWindow(read.rects[index], isTilted, read.size());
  }
  read.output = readOutput(job, read, false, read.tilted.size());
  return read;
}

Job readHaarResponses(const Fields& job) {
  const Image image = readInput(job);
  const Size grid = readGrid(job.object("grid"));
  const Size cell = readSize(job.object("cell"), kLongestWindowSide);
  const auto stride = int32_t(job.integer("stride", 1, INT32_MAX));
  const Size slack{image.width - grid.width * cell.width, image.height - grid.height * cell.height};
  require(slack.width >= 0 && slack.height >= 0, "The window", "no larger than the image");
  const Size positions{slack.width / stride + 1, slack.height / stride + 1};
  const Array output =
      job.array("output", isFloat(image.dtype) ? Dtype::float64 : Dtype::int64, positions.area());
  return HaarResponsesJob{image, grid, cell, stride, positions, output};
}

}  // namespace satbox
