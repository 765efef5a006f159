#include "binding/read_job.h"

namespace satbox {
namespace {

constexpr int32_t kLargestRadius = kLongestWindowSide / 2;
constexpr double kLargestNumber = 1e300;

void requireSameSize(const Image& other, const Image& image, const char* name) {
  require(other.width == image.width && other.height == image.height, name, "of the image's size");
}

LocalMeansJob readLocalMeans(const Fields& job, const Image& image, int32_t largestRadius) {
  return {image, readWeighted(job, image), largestRadius, job.array("output", image.dtype, image.length())};
}

}  // namespace

Job readThreshold(const Fields& job) {
  const Image image = readInput(job);
  const ThresholdRule rule{
      job.choice<ThresholdMethod>("method", {"sauvola", "niblack", "wolf", "bradley", "mean"}),
      job.number("k", -kLargestNumber, kLargestNumber), job.number("offset", -kLargestNumber, kLargestNumber),
      job.number("white", 1 / kLargestNumber, kLargestNumber)};
  return ThresholdJob{image, readSize(job.object("window"), kLongestWindowSide), readBorder(job), rule,
                      job.array("output", Dtype::uint8, image.size().area())};
}

Job readDither(const Fields& job) {
  const Image image = readInput(job);
  return DitherJob{image, job.number("white", 1 / kLargestNumber, kLargestNumber),
                   job.array("output", Dtype::uint8, image.size().area())};
}

Job readLocalStats(const Fields& job) {
  const Image image = readInput(job);
  const bool gray = job.flag("gray");
  return LocalStatsJob{image,
                       gray,
                       readSize(job.object("window"), kLongestWindowSide),
                       readBorder(job),
                       job.choice<LocalStat>("stat", {"mean", "variance", "stddev"}),
                       job.array("output", Dtype::float32, gray ? image.size().area() : image.length())};
}

Job readGuided(const Fields& job) {
  const Image image = readInput(job);
  std::optional<Image> guide;
  if (job.has("guide"))
    requireSameSize(guide.emplace(readInput(job, "guide", "guideLevels")), image, "guide");
  const auto side = int32_t(2 * job.integer("radius", 0, kLargestRadius) + 1);
  return GuidedJob{image,
                   guide,
                   {side, side},
                   job.number("epsilon", 1 / kLargestNumber, kLargestNumber),
                   job.number("white", 0, kLargestNumber),
                   int32_t(job.integer("filteredChannels", 1, image.channels)),
                   job.array("output", image.dtype, image.length())};
}

Job readMapBlur(const Fields& job) {
  const Image image = readInput(job), map = readImage(job.object("map"));
  require(map.dtype == Dtype::uint8, "map", "8-bit");
  requireSameSize(map, image, "map");
  return MapBlurJob{readLocalMeans(job, image, int32_t(job.integer("radius", 0, kLargestRadius))), map,
                    int32_t(job.integer("passes", 1, kMostPasses))};
}

Job readRedact(const Fields& job) {
  const Image image = readInput(job);
  std::vector<Rect> rects = readRectsInside(job, image.size());
  std::vector<int32_t> radii = job.copy<int32_t>("radii", Dtype::int32);
  require(radii.size() == rects.size(), "radii", "one for each rectangle");
  int32_t largestRadius = 0;
  for (const int32_t radius : radii) {
    require(radius >= 1 && radius <= kLargestRadius, "radii", "from 1 to 16383");
    largestRadius = greater(largestRadius, radius);
  }

  Redaction redaction{job.choice<RedactMode>("mode", {"blur", "pixelate", "fill"}), {}};
  const Array colour = job.array("colour", Dtype::float64, image.channels);
  const double white = isFloat(image.dtype) ? 1 : double(whiteOf(image.dtype));
  for (int channel = 0; channel < image.channels; ++channel) {
    const double sample = redaction.colour[channel] = colour.as<double>()[channel];
    require(sample >= 0 && sample <= white, "colour", "from black to white");
  }
  return RedactJob{readLocalMeans(job, image, largestRadius), std::move(rects), std::move(radii), redaction};
}

}  // namespace satbox
