#pragma once

#include <vector>

#include "cpu/kernels.h"

namespace satbox::cpu {

// A job's image, made grey if the job says so, and the tables built from it. They last as long as it does.
class Source {
 public:
  Source(const Image& image, bool gray, const Context& context);

  const Image& image() const { return image_; }

  // Padded, with entries of type `sum`.
  const void* table(TableKind kind, Dtype sum, bool centred = false);

  template <class Sum>
  MomentTables<Sum> moments(Dtype sum, bool withSquares) {
    const bool centred = isFloat(sum);
    return {static_cast<const Sum*>(table(TableKind::sum, sum, centred)),
            withSquares ? static_cast<const Sum*>(table(TableKind::squares, sum, centred)) : nullptr,
            image_.width, image_.channels, image_.levels};
  }

 private:
  struct Built {
    TableKind kind;
    Dtype sum;
    bool centred;
    const void* entries;
  };

  void* borrow(size_t bytes);

  const Context& context_;
  Image image_;
  std::vector<Built> tables_;
  std::vector<Scratch<std::byte>> memory_;
};

}  // namespace satbox::cpu
