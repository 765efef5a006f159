// The filters' jobs. src/engine/filter-jobs.ts describes each field.
#pragma once

#include <optional>
#include <vector>

#include "core/dither.h"
#include "core/guided.h"
#include "core/local_mean.h"
#include "core/threshold.h"

namespace satbox {

struct ThresholdJob {
  Image image;
  Size window;
  Border border;
  ThresholdRule rule;
  Array output;

  bool needsSquares() const { return rule.needsSquares(image.dtype); }
  Dtype sumType() const { return satbox::sumType(image.dtype, needsSquares() ? 2 : 1, window.area()); }
};

struct DitherJob {
  Image image;
  double white;
  Array output;

  double scale() const { return kDitherWhite / white; }
};

struct LocalStatsJob {
  Image image;
  bool gray;
  Size window;
  Border border;
  LocalStat stat;
  Array output;

  bool needsSquares() const { return stat != LocalStat::mean; }
  Dtype sumType() const { return satbox::sumType(image.dtype, needsSquares() ? 2 : 1, window.area()); }
};

struct GuidedJob {
  Image image;
  // Of the same size. Without one, the image guides itself.
  std::optional<Image> separateGuide;
  Size window;
  double epsilon, white;
  // Any further channel is copied.
  int32_t filteredChannels;
  Array output;

  const Image& guide() const { return separateGuide ? *separateGuide : image; }
  int guideChannels() const { return guide().channels < 3 ? 1 : 3; }
  int packedChannels() const { return !separateGuide && image.channels == 1 ? 1 : guideChannels() + 1; }

  Dtype packedType() const {
    if (isFloat(image.dtype) || isFloat(guide().dtype)) return Dtype::float64;
    const bool isNarrow = image.dtype == Dtype::uint8 && guide().dtype == Dtype::uint8;
    return isNarrow && sumType(Dtype::uint8, 2, window.area()) == Dtype::uint32 ? Dtype::uint8
                                                                                : Dtype::uint16;
  }

  // Whether the image is its own packed form, and the result needs no unpacking.
  bool isPacked() const {
    return packedChannels() == 1 && packedType() == image.dtype && !isFloat(image.dtype);
  }

  static double centreOf(const Image& of, int channel) {
    return isFloat(of.dtype) ? of.levels.typical[channel] : 0;
  }

  GuidedFit fitFor(int channel) const {
    if (!isFloat(image.dtype)) {
      // Steps of 2^-8 of a level in the result. Adding 1.5·2^52 steps leaves no finer bits.
      const double offsetRounder = isFloat(guide().dtype) ? 0 : 0x1.8p44;
      const double slopeRounder = offsetRounder / double(whiteOf(guide().dtype) + 1);
      return {window, epsilon, slopeRounder, offsetRounder, 0, double(whiteOf(image.dtype))};
    }
    const double centre = centreOf(image, channel);
    return {window,
            epsilon,
            0,
            0,
            lesser(0.0, image.levels.least[channel]) - centre,
            greater(white, image.levels.most[channel]) - centre};
  }
};

// What blur by a map and redaction share.
struct LocalMeansJob {
  Image image;
  bool weighted;
  int32_t largestRadius;
  Array output;

  Size largestWindow() const {
    return {lesser(2 * largestRadius + 1, image.width), lesser(2 * largestRadius + 1, image.height)};
  }
  Dtype sumType() const { return satbox::sumType(image.dtype, weighted ? 2 : 1, largestWindow().area()); }
  TableKind tableKind() const { return weighted ? TableKind::premultiplied : TableKind::sum; }
  LocalMeans meansFrom(const TableView& table) const {
    return {table, image.size(), weighted, MeanRange(image, largestWindow(), Border::clip, weighted)};
  }
};

struct MapBlurJob : LocalMeansJob {
  Image map;
  int32_t passes;
};

struct RedactJob : LocalMeansJob {
  std::vector<Rect> rects;
  // For each rectangle; at least 1.
  std::vector<int32_t> radii;
  Redaction redaction;

  bool needsTable() const { return redaction.mode != RedactMode::fill && !rects.empty(); }
};

}  // namespace satbox
