#pragma once

#include <vector>

#include "core/statistics.h"

namespace satbox {

// An image from which an engine builds padded tables, each at most once.
class TableSource {
 public:
  virtual ~TableSource() = default;

  virtual const Levels& levels() const = 0;

  TableView table(TableKind kind, Dtype sum, bool centred = false) {
    for (const Built& built : tables_) {
      if (built.kind == kind && built.sum == sum && built.centred == centred) return built.view;
    }
    const TableView view = buildView({.kind = kind, .centred = centred}, sum);
    tables_.push_back({kind, sum, centred, view});
    return view;
  }

  template <class Sum>
  MomentTables<Sum> moments(bool withSquares) {
    constexpr Dtype kSum = dtypeOfSum<Sum>();
    const TableView sums = table(TableKind::sum, kSum, isFloat(kSum));
    return {sums, withSquares ? table(TableKind::squares, kSum, isFloat(kSum)) : TableView{}, levels()};
  }

 private:
  struct Built {
    TableKind kind;
    Dtype sum;
    bool centred;
    TableView view;
  };

  virtual TableView buildView(const TableSpec& spec, Dtype sum) = 0;

  std::vector<Built> tables_;
};

}  // namespace satbox
