#include <optional>

#include "core/dispatch.h"
#include "core/mean.h"
#include "cpu/kernels/target.h"
#include "cpu/kernels/terms.h"
#include "cpu/kernels/window_sums.h"

namespace satbox::cpu::SATBOX_TARGET {
namespace {

// These loops are plain so that the compiler vectorises the shared formulas. `countAt(i)` divides sample i.
template <class Sample, class Sum, class CountAt>
void writeMeans(Sample* __restrict output, const Image& image, const WindowEdges<Sum> sums,
                const MeanRange range, const CountAt countAt) {
  const size_t length = image.rowLength();
  if constexpr (std::is_integral_v<Sample>) {
    writeSamples(output, length, [=](size_t index) { return roundedMean(sums[index], countAt(index)); });
  } else {
    withChannels(image.channels, [=]<int kChannels>() {
      for (size_t pixel = 0; pixel < length; pixel += kChannels) {
        for (int channel = 0; channel < kChannels; ++channel) {
          output[pixel + channel] =
              Sample(range.mean(sums[pixel + channel], countAt(pixel + channel), channel));
        }
      }
    });
  }
}

// The divisor of each sample of a row, where they differ: pixels inside the image, or a sum of alphas.
template <class Sum>
class RowCounts {
 public:
  RowCounts(const BlurPass& pass, const Workspace& workspace)
      : pass_(pass), counts_(workspace.scratch, pass.image.rowLength()) {}

  const Sum* update(int64_t y, const WindowEdges<Sum> sums, const MeanRange& range) {
    const auto [width, height] = pass_.image.size();
    const int channels = pass_.image.channels;
    const bool clips = pass_.border == Border::clip;
    Sum* __restrict counts = counts_.data();
    const int32_t rows = clips ? insideCount(y, pass_.window.height, height) : pass_.window.height;
    if (std::exchange(rows_, rows) != rows) {
      for (int64_t x = 0; x < width; ++x) {
        const int32_t columns = clips ? insideCount(x, pass_.window.width, width) : pass_.window.width;
        std::fill_n(counts + x * channels, channels, Sum(rows * columns));
      }
    }
    if (pass_.weighted)
      channels == 2 ? weighByAlpha<2>(counts, sums, range) : weighByAlpha<4>(counts, sums, range);
    return counts;
  }

 private:
  template <int kChannels>
  void weighByAlpha(Sum* __restrict counts, const WindowEdges<Sum> sums, const MeanRange range) const {
    for (size_t pixel = 0, length = pass_.image.rowLength(); pixel < length; pixel += kChannels) {
      const Sum weight = range.weight(sums[pixel + kChannels - 1]);
      for (int channel = 0; channel < kChannels - 1; ++channel) counts[pixel + channel] = weight;
    }
  }

  const BlurPass& pass_;
  Scratch<Sum> counts_;
  int32_t rows_ = 0;
};

template <class Sample, class Sum>
void blurBand(const BlurPass& pass, Band band, const WindowReader<Sum>& reader, const Workspace& workspace) {
  const size_t length = pass.image.rowLength();
  const MeanRange range(pass.image, pass.window, pass.border, pass.weighted);
  const Sum area = Sum(pass.window.area());
  WindowSums<Sum> windows(pass.image, pass.window, pass.border, reader, workspace);
  std::optional<RowCounts<Sum>> rowCounts;
  if (pass.weighted || pass.border == Border::clip) rowCounts.emplace(pass, workspace);

  for (int64_t y = band.begin; y < band.end; ++y) {
    Sample* output = static_cast<Sample*>(pass.output) + y * length;
    const WindowEdges<Sum> sums = windows.moveTo(y, output);
    if (rowCounts) {
      const Sum* counts = rowCounts->update(y, sums, range);
      writeMeans(output, pass.image, sums, range, [counts](size_t index) { return counts[index]; });
      continue;
    }
    if constexpr (sizeof(Sample) == 1 && sizeof(Sum) == 4) {
      if (area <= kMostQuickCount) {
        writeSamples(output, length, [=](size_t index) { return quickRoundedMean(sums[index], area); });
        continue;
      }
    }
    writeMeans(output, pass.image, sums, range, [area](size_t) { return area; });
  }
}

}  // namespace

void blur(const BlurPass& pass, const Workspace& workspace) {
  const Image& image = pass.image;
  const Dtype sum = sumType(image.dtype, pass.weighted ? 2 : 1, pass.window.area());
  withSampleAndOwnSum(image.dtype, sum, [&]<class Sample, class Sum>() {
    const auto blurWith = [&](const WindowReader<Sum>& reader) {
      workspace.forEachBand(image.height, image.rowLength(),
                            [&](Band band) { blurBand<Sample>(pass, band, reader, workspace); });
    };
    withChannels(image.channels, [&]<int kChannels>() {
      if constexpr (kChannels % 2 == 0) {
        using Weighted = WindowReaderOf<Sample, Sum, kChannels, Premultiplied<Sum, kChannels>>;
        if (pass.weighted) return blurWith(Weighted(image.rowLength(), {}));
      }
      blurWith(WindowReaderOf<Sample, Sum, kChannels>(image.rowLength(), {}));
    });
  });
}

}  // namespace satbox::cpu::SATBOX_TARGET
