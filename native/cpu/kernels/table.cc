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

// Copies a finished row a vector at a time, so that the stores drain while the next row is computed.
// step(i) reads at or after i, so it may be followed by a write to the same vector of the source.
template <class Sum>
class RowWriter {
 public:
  RowWriter() = default;

  // Writes the ragged ends at once. `lead` entries of padding come before `source` and `destination`.
  RowWriter(const Sum* source, Sum* destination, size_t lead, size_t length, bool streams)
      : streams_(streams) {
    constexpr size_t kLine = kCacheLineBytes / sizeof(Sum);
    const size_t head = lesser(-reinterpret_cast<uintptr_t>(destination) / sizeof(Sum) % kLine, length);
    source_ = source + head;
    destination_ = destination + head;
    length_ = (length - head) / kLine * kLine;
    // The line that the next row ends in is written the ordinary way, and would stall all stores behind it.
    __builtin_prefetch(destination + 2 * length + lead, 1);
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

template <class Sum>
struct TableReader : RowReader<Sum> {
  // Takes `running` from one row of the table to the next, writing out the old one as it goes.
  virtual void advance(Sum* running, const void* row, Axis axis, RowWriter<Sum> previous) const = 0;
};

template <class Sample, class Sum, int kChannels, class Term>
struct TableReaderOf : RowReaderOf<TableReader<Sum>, Sample, Sum, kChannels, Term> {
  using TableReaderOf::RowReaderOf::RowReaderOf;

  void advance(Sum* running, const void* row, Axis axis, const RowWriter<Sum> previous) const override {
    const PaddedRow<Sum, Sample> samples(row, this->length);
    RowScanner<Sum, kChannels> scanner;
    for (size_t index = 0, length = this->length; index < length; index += kLanes<Sum>) {
      previous.step(index);
      Vector<Sum> sums = this->term(samples.at(index), index);
      if (axis != Axis::columns) sums = scanner.next(sums);
      if (axis != Axis::rows) sums += load(running + index);
      store(running + index, sums);
    }
  }
};

template <class Sum>
class TableBuilder {
 public:
  TableBuilder(const Image& image, const TableSpec& spec, const Array& output, const TableReader<Sum>& reader,
               const Workspace& workspace)
      : image_(image), spec_(spec), output_(output), reader_(reader), workspace_(workspace) {}

  void build() {
    const int bands = workspace_.bandCount(image_.height, length_);
    const std::vector<SumRow<Sum>> totals = columnTotals(spec_.axis == Axis::rows ? 1 : bands);
    if (spec_.padded) std::memset(output_.data, 0, (lead_ + length_) * sizeof(Sum));
    workspace_.threads.parallelFor(bands, [&](int64_t band) {
      const SumRow<Sum> running(workspace_, length_);
      for (size_t above = 0; above < lesser<size_t>(band, totals.size()); ++above) {
        const void* total = totals[above].data();
        addRows<Sum>(running.data(), {&total, 1}, Sum(1), 0, length_, Plain<Sum>());
      }
      if (spec_.axis == Axis::both) reader_.scanInPlace(running.data());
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
        const void* rows[kRowsPerBatch];
        size_t count = 0;
        while (count < kRowsPerBatch && y < band.end) rows[count++] = image_.rawRow(y++);
        reader_.addRows(totals[step / 2].data(), {rows, count}, 1, step % 2 ? middle : 0,
                        step % 2 ? length_ : middle);
      }
    });
    return totals;
  }

  void writeBand(Band band, Sum* running) const {
    RowWriter<Sum> previous;
    for (int64_t y = band.begin; y < band.end; ++y) {
      workspace_.stopIfCancelled();
      reader_.advance(running, image_.rawRow(y), spec_.axis, previous);
      Sum* destination = output_.as<Sum>() + (y + spec_.padded) * (lead_ + length_) + lead_;
      previous = {running, destination, lead_, length_, output_.bytes() >= kLeastStreamedBytes};
    }
    for (size_t index = 0; index < length_; index += kLanes<Sum>) previous.step(index);
    finishStreaming();
  }

  const Image& image_;
  const TableSpec& spec_;
  const Array& output_;
  const TableReader<Sum>& reader_;
  const Workspace& workspace_;
  const size_t length_ = image_.rowLength(), lead_ = spec_.padded ? image_.channels : 0;
};

}  // namespace

void table(const Image& image, const TableSpec& spec, const Array& output, const Workspace& workspace) {
  if (spec.kind == TableKind::tilted) return tiltedTable(image, spec.padded, output, workspace);
  withSampleAndSum(image.dtype, output.dtype, [&]<class Sample, class Sum>() {
    withChannels(image.channels, [&]<int kChannels>() {
      const auto build = [&]<class Term>(const Term& term) {
        const TableReaderOf<Sample, Sum, kChannels, Term> reader(image.rowLength(), term);
        TableBuilder<Sum>(image, spec, output, reader, workspace).build();
      };
      const auto buildKind = [&]<class Term>(const Term& term) {
        spec.kind == TableKind::squares ? build(Squared<Term>{term}) : build(term);
      };
      if constexpr (kChannels % 2 == 0 && std::is_integral_v<Sample> == std::is_integral_v<Sum>) {
        if (spec.kind == TableKind::premultiplied) return build(Premultiplied<Sum, kChannels>());
      }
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
