// The sums of a sliding window, one image row at a time and with no table. A window needs only the
// difference of two table rows; that difference is kept, and moved down by adding the prefix sums of the
// entering row less the leaving one.
#pragma once

#include <algorithm>
#include <vector>

#include "cpu/kernels/extended_row.h"

namespace satbox::cpu::SATBOX_TARGET {

// Serves the rows of one band, from the top down.
template <class Sample, class Sum, int kChannels, class Term>
class WindowSums {
 public:
  WindowSums(const Image& image, Size window, Border border, const Term& term, const Workspace& workspace)
      : image_(image),
        window_(window),
        border_(border),
        term_(term),
        workspace_(workspace),
        row_(image.width, window.width, border, workspace),
        blank_(workspace.scratch, image.rowLength()) {
    blank_.clear();
  }

  // `y` is any row at first, and then always the next. The edges last until the next call.
  WindowEdges<Sum> moveTo(int64_t y) {
    workspace_.stopIfCancelled();
    const int64_t top = y - windowLead(window_.height);
    if (std::exchange(hasStarted_, true)) {
      slide(rowAt(top + window_.height - 1), rowAt(top - 1));
    } else {
      start(top);
    }
    return row_.extend();
  }

 private:
  const Sample* rowAt(int64_t position) const {
    const int64_t y = sourceOf(position, image_.height, border_);
    return y == kOutside ? blank_.data() : image_.row<Sample>(y);
  }

  // Borders repeat rows. Each is read once and weighted, so a window costs no more than the image.
  void start(int64_t top) {
    std::vector<const Sample*> rows(window_.height), batch;
    for (int32_t row = 0; row < window_.height; ++row) rows[row] = rowAt(top + row);
    std::sort(rows.begin(), rows.end(), std::less());
    ptrdiff_t batchWeight = 0;
    const auto addBatch = [&] {
      workspace_.stopIfCancelled();
      addRows<Sum, Sample>(row_.sums(), batch, Sum(batchWeight), 0, image_.rowLength(), term_);
      batch.clear();
    };
    for (auto row = rows.begin(); row != rows.end(); row += batchWeight) {
      const ptrdiff_t weight = std::upper_bound(row, rows.end(), *row, std::less()) - row;
      if (batch.size() == kRowsPerBatch || (!batch.empty() && weight != batchWeight)) addBatch();
      batch.push_back(*row);
      batchWeight = weight;
    }
    addBatch();
    scanInPlace<kChannels>(row_.sums(), image_.rowLength());
  }

  [[gnu::flatten]] void slide(const Sample* entering, const Sample* leaving) {
    const Term term = term_;
    Sum* sums = row_.sums();
    RowScanner<Sum, kChannels> scanner;
    forEachVector<Sum, Sample>(0, image_.rowLength(), [&](size_t index, auto at) {
      const Vector<Sum> change = term(static_cast<const Sample*>(at(entering)), index) -
                                 term(static_cast<const Sample*>(at(leaving)), index);
      store(sums + index, load(sums + index) + scanner.next(change));
    });
  }

  const Image& image_;
  Size window_;
  Border border_;
  Term term_;
  const Workspace& workspace_;
  ExtendedRow<Sum, kChannels> row_;
  Scratch<Sample> blank_;
  bool hasStarted_ = false;
};

}  // namespace satbox::cpu::SATBOX_TARGET
