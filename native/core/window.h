#pragma once

#include "core/border.h"
#include "core/table.h"

namespace satbox {

// The window of each pixel, summed from a whole table.
struct Window {
  Size size, image;
  Border border;

  // What a mean divides by.
  SATBOX_FORMULA int32_t count(int32_t x, int32_t y) const {
    if (border != Border::clip) return size.width * size.height;
    return insideCount(x, size.width, image.width) * insideCount(y, size.height, image.height);
  }

  template <class Sum>
  SATBOX_FORMULA Sum sum(const Table<Sum>& table, int32_t x, int32_t y) const {
    const int32_t left = x - windowLead(size.width), top = y - windowLead(size.height);
    const bool isInside =
        left >= 0 && top >= 0 && left <= image.width - size.width && top <= image.height - size.height;
    if (isInside) return table.sum({left, top, size.width, size.height});

    Sum total = 0;
    for (int corner = 0; corner < 4; ++corner) {
      const bool isRight = corner & 1, isBottom = corner & 2;
      const Prefix across = prefixAt(int64_t{left} + isRight * size.width, image.width, border);
      const Prefix down = prefixAt(int64_t{top} + isBottom * size.height, image.height, border);
      const Sum entry = evaluate<Sum>(down, image.height, [&](int64_t row) {
        return evaluate<Sum>(across, image.width, [&](int64_t column) { return table.at(column, row); });
      });
      total += isRight == isBottom ? entry : Sum(0) - entry;
    }
    return total;
  }
};

}  // namespace satbox
