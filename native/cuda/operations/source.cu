#include <algorithm>

#include "core/dispatch.h"
#include "core/gray.h"
#include "cuda/operations/source.h"
#include "cuda/pieces/for_each.cuh"

namespace satbox::cuda {

template <class Sample>
struct GrayPixel {
  Surface colour, gray;
  Tone tone;

  __device__ void operator()(int32_t x, int32_t y) const {
    gray.row<Gray<Sample>>(y)[x] =
        tone.of(colour.row<Sample>(y) + int64_t{x} * colour.channels, colour.channels);
  }
};

Source::Source(const Image& image, Tone tone, Session& session)
    : session_(session), surface_(session.upload(image)), levels_(image.levels) {
  if (!tone.isGray || image.channels == 1) return;
  const Image shape = grayImage(image, nullptr, tone);
  const Surface converted = session.allocateSurface(shape.dtype, shape.size(), 1);
  withSample(image.dtype, [&]<class Sample>() {
    forEachPixel(session, image.size(), GrayPixel<Sample>{surface_, converted, tone});
  });
  surface_ = converted;
  levels_ = shape.levels;
}

DeviceTable Source::build(const TableSpec& spec, Dtype sum) {
  const DeviceTable built(session_, sum, surface_.size(), surface_.channels);
  if (spec.kind == TableKind::tilted) {
    built.buildTilted(table(TableKind::sum, sum));
  } else {
    Terms terms{.source = surface_,
                .squared = spec.kind == TableKind::squares,
                .premultiplied = spec.kind == TableKind::premultiplied};
    if (spec.centred) std::copy_n(levels_.typical, kMostChannels, terms.centres);
    built.build(terms, spec.axis);
  }
  return built;
}

}  // namespace satbox::cuda
