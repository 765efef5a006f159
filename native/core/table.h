#pragma once

#include "core/types.h"

namespace satbox {

// `premultiplied` sums colour times alpha, and alpha itself.
enum class TableKind { sum, squares, tilted, premultiplied };
enum class Axis { both, columns, rows };

struct TableSpec {
  TableKind kind = TableKind::sum;
  Axis axis = Axis::both;
  bool padded = true;
  // Subtract each channel's typical value first. Floats only: it keeps their variance from cancelling.
  bool centred = false;
};

inline size_t tableLength(const Image& image, bool padded) {
  return (size_t(image.width) + padded) * (size_t(image.height) + padded) * image.channels;
}

// The narrowest entry that serves sums over `area` pixels, of samples (power 1) or of their products
// (power 2). A table may wrap: a rectangle's sum is exact if it fits by itself. The top bit stays clear,
// so that sums may be read as signed.
inline Dtype sumType(Dtype sample, int power, int64_t area) {
  if (isFloat(sample)) return Dtype::float64;
  const uint64_t largestTerm = power == 2 ? whiteOf(sample) * whiteOf(sample) : whiteOf(sample);
  return largestTerm * area <= INT32_MAX ? Dtype::uint32 : Dtype::uint64;
}

template <class Sum>
constexpr Dtype dtypeOfSum() {
  return std::is_floating_point_v<Sum> ? Dtype::float64 : sizeof(Sum) == 4 ? Dtype::uint32 : Dtype::uint64;
}

// Where a padded table lies: its top left entry, and the entries from one row to the next.
struct TableView {
  const void* corner = nullptr;
  size_t rowLength = 0;
  int channels = 0;
};

// One channel of it.
template <class Sum>
struct Table {
  const Sum* entries;
  size_t rowLength;
  int channels;

  SATBOX_FORMULA explicit Table(const TableView& view, int channel = 0)
      : entries(static_cast<const Sum*>(view.corner) + channel),
        rowLength(view.rowLength),
        channels(view.channels) {}

  SATBOX_FORMULA Sum at(int64_t x, int64_t y) const { return entries[y * rowLength + x * channels]; }

  SATBOX_FORMULA Sum sum(const Rect& rect) const {
    const int64_t right = int64_t{rect.x} + rect.width, bottom = int64_t{rect.y} + rect.height;
    return (at(right, bottom) - at(rect.x, bottom)) - (at(right, rect.y) - at(rect.x, rect.y));
  }

  // Of a tilted table. The rectangle hangs from x,y: width runs down to the right, height down to the left.
  SATBOX_FORMULA Sum tiltedSum(const Rect& rect) const {
    const auto [x, y, width, height] = rect;
    return (at(x, y) - at(x - height, y + height)) -
           (at(x + width, y + width) - at(x + width - height, y + width + height));
  }
};

}  // namespace satbox
