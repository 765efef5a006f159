#pragma once

#include "core/table.h"
#include "cuda/runtime/session.h"

namespace satbox::cuda {

// A padded table on the device. The zero row and column lie before an aligned interior.
class DeviceTable {
 public:
  DeviceTable(Session& session, Dtype sum, Size size, int32_t channels);

  // May be called again, to reuse the memory.
  void build(const Terms& terms, Axis axis = Axis::both) const;
  void buildTilted(const TableView& upright) const;

  const Surface& interior() const { return interior_; }
  // For downloads only: unlike other surfaces, it is not aligned.
  Surface padded() const;
  TableView view() const { return {padded().data, interior_.pitch, interior_.channels}; }

 private:
  Session& session_;
  Surface interior_;
};

}  // namespace satbox::cuda
