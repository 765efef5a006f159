#pragma once

#include <vector>

#include "core/table_source.h"
#include "cpu/kernels.h"

namespace satbox::cpu {

// A job's image, made grey if the job says so, and the tables built from it. They last as long as it does.
class Source final : public TableSource {
 public:
  Source(const Image& image, Tone tone, const Context& context);

  const Image& image() const { return image_; }
  const Levels& levels() const override { return image_.levels; }

 private:
  TableView buildView(const TableSpec& spec, Dtype sum) override;
  void* borrow(size_t bytes);

  const Context& context_;
  Image image_;
  std::vector<Scratch<std::byte>> memory_;
};

}  // namespace satbox::cpu
