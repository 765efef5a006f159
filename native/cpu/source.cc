#include "cpu/source.h"

#include "core/gray.h"

namespace satbox::cpu {

Source::Source(const Image& image, Tone tone, const Context& context) : context_(context), image_(image) {
  if (!tone.isGray || image.channels == 1) return;
  void* samples = borrow(grayImage(image, nullptr).bytes());
  context.kernels.gray(image, tone, samples, context.workspace);
  image_ = grayImage(image, samples, tone);
}

TableView Source::buildView(const TableSpec& spec, Dtype sum) {
  const size_t length = tableLength(image_, true);
  const Array entries{borrow(length * bytesOf(sum)), length, sum};
  context_.kernels.table(image_, spec, entries, context_.workspace);
  return {entries.data, image_.rowLength() + image_.channels, image_.channels};
}

void* Source::borrow(size_t bytes) { return memory_.emplace_back(context_.workspace.scratch, bytes).data(); }

}  // namespace satbox::cpu
