#pragma once

#include "core/gray.h"
#include "core/table_source.h"
#include "cuda/operations/device_table.h"

namespace satbox::cuda {

// A job's image on the device, made grey if the job says so, and the tables built from it.
class Source final : public TableSource {
 public:
  Source(const Image& image, Tone tone, Session& session);

  const Surface& surface() const { return surface_; }
  const Levels& levels() const override { return levels_; }

  DeviceTable build(const TableSpec& spec, Dtype sum);

 private:
  TableView buildView(const TableSpec& spec, Dtype sum) override { return build(spec, sum).view(); }

  Session& session_;
  Surface surface_;
  Levels levels_;
};

}  // namespace satbox::cuda
