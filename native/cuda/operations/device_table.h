#pragma once

#include "core/table.h"
#include "cuda/runtime/session.h"

namespace satbox::cuda {

// A padded table on the device. The zero row and column lie before an aligned interior.
class DeviceTable {
 public:
  // The memory of a `lasting` one outlives the session.
  DeviceTable(Session& session, Dtype sum, Size size, int32_t channels, bool lasting = false);

  // May be called again, to reuse the memory.
  void build(const Terms& terms, Axis axis = Axis::both) const;
  void buildTilted(const TableView& upright) const;

  const Surface& interior() const { return interior_; }
  // For downloads only: unlike other surfaces, it is not aligned.
  Surface padded() const;
  TableView view() const { return {padded().data, interior_.pitch, interior_.channels}; }
  OwnedTable owned() const { return {view(), lasting_, bytes_}; }

 private:
  Session& session_;
  Surface interior_;
  size_t bytes_;
  std::shared_ptr<void> lasting_;
};

}  // namespace satbox::cuda
