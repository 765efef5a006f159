// Upright tables. Each band keeps one running row in cache, and writes it out as it adds the next.
#include <vector>

#include "core/dispatch.h"
#include "cpu/kernels/rows.h"
#include "cpu/kernels/target.h"
#include "cpu/kernels/terms.h"

namespace satbox::cpu::SATBOX_TARGET {
namespace {

// A table this large would not stay in cache anyway, and streaming it saves reading what it overwrites.
constexpr size_t kLeastStreamedBytes = 12 << 20;
constexpr size_t kCacheLineBytes = 64;

// Copies a finished row a vector at a time, so that the stores drain while the next row is computed.
// step(i) reads at or after i, so it may be followed by a write to the same vector of the source.
template <class Sum>
class RowWriter {
 public:
  RowWriter() = default;

  // Writes the ragged ends at once. `lead` entries of padding come before `source` and `destination`.
  RowWriter(const Sum* source, Sum* destination, size_t lead, size_t length, bool streams) : streams_(streams) {
    constexpr size_t kLine = kCacheLineBytes / sizeof(Sum);
    const size_t head = lesser(-reinterpret_cast<uintptr_t>(destination) / sizeof(Sum) % kLine, length);
    source_ = source + head;
    destination_ = destination + head;
    length_ = (length - head) / kLine * kLine;
    std::memcpy(destination - lead, source - lead, (lead + head) * sizeof(Sum));
    std::memcpy(destination_ + length_, source_ + length_, (length - head - length_) * sizeof(Sum));
  }

  SATBOX_INLINE void step(size_t index) const {
    if (index >= length_) return;
    if (streams_) return stream(destination_ + index, load(source_ + index));
    store(destination_ + index, load(source_ + index));
  }

 private:
  const Sum* source_ = nullptr;
  Sum* destination_ = nullptr;
  size_t length_ = 0;
  bool streams_ = false;
};

template <class Sample, class Sum, int kChannels, class Term>
class TableBuilder {
 public:
  TableBuilder(const Image& image, const TableSpec& spec, const Array& output, const Term& term,
               const Workspace& workspace)
      : image_(image), spec_(spec), output_(output), term_(term), workspace_(workspace) {}

  void build() {
    const int bands = workspace_.bandCount(image_.height, length_);
    const std::vector<SumRow<Sum>> totals = columnTotals(spec_.axis == Axis::rows ? 1 : bands);
    if (spec_.padded) std::memset(output_.data, 0, (lead_ + length_) * sizeof(Sum));
    workspace_.threads.parallelFor(bands, [&](int64_t band) {
      const SumRow<Sum> running(workspace_, length_);
      for (size_t above = 0; above < lesser<size_t>(band, totals.size()); ++above) {
        const Sum* total = totals[above].data();
        addRows<Sum, Sum>(running.data(), {&total, 1}, 1, 0, length_, Plain<Sum>());
      }
      if (spec_.axis == Axis::both) scanInPlace<kChannels>(running.data(), length_);
      writeBand(Band(image_.height, bands, band), running.data());
    });
  }

 private:
  // Of every band but the last. Each is summed in two halves, so that no thread idles.
  std::vector<SumRow<Sum>> columnTotals(int bands) const {
    std::vector<SumRow<Sum>> totals;
    for (int band = 1; band < bands; ++band) totals.emplace_back(workspace_, length_);
    const size_t middle = lesser(wholeVectors<Sum>(length_ / 2), length_);
    workspace_.threads.parallelFor(2 * totals.size(), [&](int64_t step) {
      const Band band(image_.height, bands, step / 2);
      for (int64_t y = band.begin; y < band.end;) {
        workspace_.stopIfCancelled();
        const Sample* rows[kRowsPerBatch];
        size_t count = 0;
        while (count < kRowsPerBatch && y < band.end) rows[count++] = image_.row<Sample>(y++);
        addRows<Sum, Sample>(totals[step / 2].data(), {rows, count}, 1, step % 2 ? middle : 0,
                             step % 2 ? length_ : middle, term_);
      }
    });
    return totals;
  }

  void writeBand(Band band, Sum* running) const {
    RowWriter<Sum> previous;
    for (int64_t y = band.begin; y < band.end; ++y) {
      workspace_.stopIfCancelled();
      addRow(image_.row<Sample>(y), running, previous);
      Sum* destination = output_.as<Sum>() + (y + spec_.padded) * (lead_ + length_) + lead_;
      previous = {running, destination, lead_, length_, output_.bytes() >= kLeastStreamedBytes};
    }
    for (size_t index = 0; index < length_; index += kLanes<Sum>) previous.step(index);
    finishStreaming();
  }

  [[gnu::flatten]] void addRow(const Sample* row, Sum* running, const RowWriter<Sum> previous) const {
    const Term term = term_;
    const Axis axis = spec_.axis;
    RowScanner<Sum, kChannels> scanner;
    forEachVector<Sum, Sample>(0, length_, [&](size_t index, auto at) {
      previous.step(index);
      Vector<Sum> sums = term(static_cast<const Sample*>(at(row)), index);
      if (axis != Axis::columns) sums = scanner.next(sums);
      if (axis != Axis::rows) sums += load(running + index);
      store(running + index, sums);
    });
  }

  const Image& image_;
  const TableSpec& spec_;
  const Array& output_;
  const Term& term_;
  const Workspace& workspace_;
  const size_t length_ = image_.rowLength(), lead_ = spec_.padded ? kChannels : 0;
};

}  // namespace

void table(const Image& image, const TableSpec& spec, const Array& output, const Workspace& workspace) {
  if (spec.kind == TableKind::tilted) return tiltedTable(image, spec.padded, output, workspace);
  withSampleAndSum(image.dtype, output.dtype, [&]<class Sample, class Sum>() {
    withChannels(image.channels, [&]<int kChannels>() {
      const auto build = [&]<class Term>(const Term& term) {
        TableBuilder<Sample, Sum, kChannels, Term>(image, spec, output, term, workspace).build();
      };
      const auto buildKind = [&]<class Term>(const Term& term) {
        spec.kind == TableKind::squares ? build(Squared<Term>{term}) : build(term);
      };
      if constexpr (std::is_integral_v<Sample>) {
        buildKind(Plain<Sum>());
      } else {
        constexpr double kUncentred[kMostChannels] = {};
        buildKind(Centred<kChannels>(spec.centred ? image.levels.typical : kUncentred));
      }
    });
  });
}

}  // namespace satbox::cpu::SATBOX_TARGET
