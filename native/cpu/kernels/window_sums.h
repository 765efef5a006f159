// The sums of a sliding window, one image row at a time and with no table. A window needs only the
// difference of two table rows; that difference is kept, and moved down by adding the prefix sums of the
// entering row less the leaving one.
#pragma once

#include <algorithm>
#include <vector>

#include "cpu/kernels/extended_row.h"
#include "cpu/kernels/terms.h"

namespace satbox::cpu::SATBOX_TARGET {

template <class Sum>
struct WindowReader : RowReader<Sum> {
  virtual void slide(Sum* sums, const void* entering, const void* leaving) const = 0;
};

template <class Sample, class Sum, int kChannels, class Term = Plain<Sum>>
struct WindowReaderOf : RowReaderOf<WindowReader<Sum>, Sample, Sum, kChannels, Term> {
  using WindowReaderOf::RowReaderOf::RowReaderOf;

  void slide(Sum* sums, const void* entering, const void* leaving) const override {
    const size_t length = this->length;
    const PaddedRow<Sum, Sample> added(entering, length), removed(leaving, length);
    RowScanner<Sum, kChannels> scanner;
    for (size_t index = 0; index < length; index += kLanes<Sum>) {
      const Vector<Sum> change = this->term(added.at(index), index) - this->term(removed.at(index), index);
      store(sums + index, load(sums + index) + scanner.next(change));
    }
  }
};

// Serves the rows of one band, from the top down.
template <class Sum>
class WindowSums {
 public:
  WindowSums(const Image& image, Size window, Border border, const WindowReader<Sum>& reader,
             const Workspace& workspace)
      : image_(image),
        window_(window),
        border_(border),
        reader_(reader),
        workspace_(workspace),
        row_(image.width, image.channels, window.width, border, workspace),
        blank_(workspace.scratch, image.rowLength() * bytesOf(image.dtype)) {
    blank_.clear();
  }

  // `y` is any row at first, and then always the next. The edges last until the next call.
  WindowEdges<Sum> moveTo(int64_t y) {
    workspace_.stopIfCancelled();
    const int64_t top = y - windowLead(window_.height);
    if (std::exchange(hasStarted_, true)) {
      reader_.slide(row_.sums(), rowAt(top + window_.height - 1), rowAt(top - 1));
    } else {
      start(top);
    }
    return row_.extend();
  }

 private:
  const void* rowAt(int64_t position) const {
    const int64_t y = sourceOf(position, image_.height, border_);
    return y == kOutside ? blank_.data() : image_.rawRow(y);
  }

  // Borders repeat rows. Each is read once and weighted, so a window costs no more than the image.
  void start(int64_t top) {
    std::vector<const void*> rows(window_.height), batch;
    for (int32_t row = 0; row < window_.height; ++row) rows[row] = rowAt(top + row);
    std::sort(rows.begin(), rows.end(), std::less());
    ptrdiff_t batchWeight = 0;
    const auto addBatch = [&] {
      workspace_.stopIfCancelled();
      reader_.addRows(row_.sums(), batch, Sum(batchWeight), 0, image_.rowLength());
      batch.clear();
    };
    for (auto row = rows.begin(); row != rows.end(); row += batchWeight) {
      const ptrdiff_t weight = std::upper_bound(row, rows.end(), *row, std::less()) - row;
      if (batch.size() == kRowsPerBatch || (!batch.empty() && weight != batchWeight)) addBatch();
      batch.push_back(*row);
      batchWeight = weight;
    }
    addBatch();
    reader_.scanInPlace(row_.sums());
  }

  const Image& image_;
  Size window_;
  Border border_;
  const WindowReader<Sum>& reader_;
  const Workspace& workspace_;
  ExtendedRow<Sum> row_;
  Scratch<std::byte> blank_;
  bool hasStarted_ = false;
};

}  // namespace satbox::cpu::SATBOX_TARGET
