#include "cpu/source.h"

#include "core/gray.h"

namespace satbox::cpu {

Source::Source(const Image& image, bool gray, const Context& context) : context_(context), image_(image) {
  if (!gray || image.channels == 1) return;
  void* samples = borrow(grayImage(image, nullptr).bytes());
  context.kernels.gray(image, samples, context.workspace);
  image_ = grayImage(image, samples);
}

const void* Source::table(TableKind kind, Dtype sum, bool centred) {
  for (const Built& built : tables_) {
    if (built.kind == kind && built.sum == sum && built.centred == centred) return built.entries;
  }
  const size_t length = tableLength(image_, true);
  const Array entries{borrow(length * bytesOf(sum)), length, sum};
  context_.kernels.table(image_, {.kind = kind, .centred = centred}, entries, context_.workspace);
  tables_.push_back({kind, sum, centred, entries.data});
  return entries.data;
}

void* Source::borrow(size_t bytes) { return memory_.emplace_back(context_.workspace.scratch, bytes).data(); }

}  // namespace satbox::cpu
