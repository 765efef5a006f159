#include "binding/read_job.h"

#include "core/gray.h"
#include "host/failure.h"

namespace satbox {
namespace {

Job readBlur(const Fields& job) {
  const Image image = readInput(job);
  std::vector<Size> windows;
  for (const Fields& each : job.objects("windows", kMostPasses)) {
    const Size window = readSize(each, kLongestWindowSide);
    if (window.area() > 1) windows.push_back(window);
  }
  return BlurJob{image, std::move(windows), readBorder(job), readWeighted(job, image),
                 job.array("output", image.dtype, image.length())};
}

Job readIntegral(const Fields& job) {
  const Image image = readInput(job);
  const bool gray = job.flag("gray");
  const TableSpec spec{job.choice<TableKind>("table", {"sum", "squares", "tilted"}),
                       job.choice<Axis>("axis", {"both", "columns", "rows"}), job.flag("padded")};
  require(spec.axis == Axis::both || (spec.kind != TableKind::tilted && !spec.padded), "axis",
          "both for a tilted or padded table");
  const Array output = job.array("output");
  const bool holdsIntegers = output.dtype == Dtype::uint32 || output.dtype == Dtype::uint64;
  require(output.dtype == Dtype::float64 || (holdsIntegers && !isFloat(image.dtype)), "output",
          "of a table's type");
  require(output.length == tableLength(gray ? grayImage(image, nullptr) : image, spec.padded), "output",
          "as long as the table");
  return IntegralJob{image, gray, spec, output};
}

Job readRegions(const Fields& job) {
  const Image image = readInput(job);
  const bool gray = job.flag("gray");
  std::vector<Rect> rects = readRectsInside(job, image.size());
  const int64_t largestArea = largestAreaOf(rects);

  const size_t length = rects.size() * (gray ? 1 : image.channels);
  const auto output = [&](const char* name, Dtype dtype) { return job.optionalArray(name, dtype, length); };
  const Dtype total = isFloat(image.dtype) ? Dtype::float64 : Dtype::uint64;
  const RegionOutputs outputs{output("sum", total), output("sumSquares", total),
                              output("mean", Dtype::float64), output("variance", Dtype::float64)};
  return RegionsJob{image, gray, std::move(rects), largestArea, outputs};
}

constexpr std::pair<std::string_view, Job (*)(const Fields&)> kReaders[] = {
    {"blur", readBlur},
    {"mapBlur", readMapBlur},
    {"redact", readRedact},
    {"threshold", readThreshold},
    {"dither", readDither},
    {"localStats", readLocalStats},
    {"guided", readGuided},
    {"integral", readIntegral},
    {"regions", readRegions},
    {"haarGrids", readHaarGrids},
    {"haarFeatures", readHaarFeatures},
    {"haarResponses", readHaarResponses},
    {"detect", readDetect},
    {"survey", readSurvey},
    {"gather", readGather},
    {"stretch", readStretch},
    {"print", readPrint},
};

}  // namespace

Job readJob(const Fields& job) {
  const std::string kind = job.text("kind");
  for (const auto& [name, read] : kReaders) {
    if (name == kind) return read(job);
  }
  throw Failure("invalid-job", "kind must be a known kind of job.");
}

Size readSize(const Fields& size, int32_t longestSide) {
  return {int32_t(size.integer("width", 1, longestSide)), int32_t(size.integer("height", 1, longestSide))};
}

Image readImage(const Fields& image) {
  const Size size = readSize(image, INT32_MAX);
  require(size.area() <= INT32_MAX, "An image", "under 2^31 pixels");
  const auto channels = int32_t(image.integer("channels", 1, kMostChannels));
  const Array samples = image.array("data");
  require(samples.dtype == Dtype::uint8 || samples.dtype == Dtype::uint16 || isFloat(samples.dtype), "data",
          "of a sample type");
  require(samples.length == size_t(size.area()) * channels, "data", "width × height × channels long");
  return {samples.data, samples.dtype, size.width, size.height, channels, {}};
}

Border readBorder(const Fields& job) {
  return job.choice<Border>("border", {"reflect101", "reflect", "replicate", "wrap", "constant", "clip"});
}

bool readWeighted(const Fields& job, const Image& image) {
  const bool weighted = job.flag("weighted");
  require(!weighted || image.channels % 2 == 0, "weighted", "false for an image with no alpha");
  return weighted;
}

Image readInput(const Fields& job, const char* name, const char* levelsName) {
  Image image = readImage(job.object(name));
  if (isFloat(image.dtype)) {
    image.levels = *job.array(levelsName, Dtype::float64, sizeof(Levels) / sizeof(double)).as<Levels>();
  }
  return image;
}

bool isInside(int64_t x, int64_t y, int64_t width, int64_t height, Size bounds) {
  return (x | y | width | height) >= 0 && x + width <= bounds.width && y + height <= bounds.height;
}

void requireInWindow(const Rect& feature, bool isTilted, Size window) {
  const auto [x, y, width, height] = feature;
  const int64_t span = int64_t{width} + height;
  const bool fits = isTilted ? (width | height) >= 0 && isInside(int64_t{x} - height, y, span, span, window)
                             : isInside(x, y, width, height, window);
  require(fits, "A feature", "inside the window");
}

void requireInside(const std::vector<Rect>& rects, Size bounds) {
  bool allInside = true;
  for (const auto& [x, y, width, height] : rects) allInside &= isInside(x, y, width, height, bounds);
  require(allInside, "rects", "inside the image");
}

int64_t largestAreaOf(const std::vector<Rect>& rects) {
  int64_t largest = 0;
  for (const Rect& rect : rects) largest = greater(largest, rect.area());
  return largest;
}

std::vector<Rect> readRectsInside(const Fields& job, Size bounds) {
  std::vector<Rect> rects = job.copy<Rect>("rects", Dtype::int32);
  requireInside(rects, bounds);
  return rects;
}

}  // namespace satbox
