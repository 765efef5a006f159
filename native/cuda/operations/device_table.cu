#include "core/dispatch.h"
#include "cuda/operations/device_table.h"
#include "cuda/tables/build_table.cuh"
#include "cuda/tables/tilted.cuh"

namespace satbox::cuda {

DeviceTable::DeviceTable(Session& session, Dtype sum, Size size, int32_t channels, bool lasting)
    : session_(session) {
  const int64_t rowLength = int64_t{size.width} * channels;
  const size_t lead = rowAlignment(rowLength), pitch = lead + alignedPitch(rowLength),
               entryBytes = bytesOf(sum);
  bytes_ = pitch * (size_t(size.height) + 1) * entryBytes;
  if (lasting) lasting_ = session.device().allocateLasting(bytes_);
  char* memory = lasting ? static_cast<char*>(lasting_.get()) : session.allocate<char>(bytes_);
  interior_ = {memory + (pitch + lead) * entryBytes, sum, pitch, size.width, size.height, channels};
  SATBOX_CUDA(cudaMemsetAsync, memory, 0, pitch * entryBytes, session.stream());
  SATBOX_CUDA(cudaMemset2DAsync, memory + pitch * entryBytes, pitch * entryBytes, 0, lead * entryBytes,
              size_t(size.height), session.stream());
}

Surface DeviceTable::padded() const {
  const auto [data, dtype, pitch, width, height, channels] = interior_;
  return {static_cast<char*>(data) - (pitch + channels) * bytesOf(dtype),
          dtype,
          pitch,
          width + 1,
          height + 1,
          channels};
}

void DeviceTable::build(const Terms& terms, Axis axis) const {
  withSum(interior_.dtype, [&]<class Sum>() {
    session_.timeFirstTable([&] { buildTable<Sum>(session_, session_.algorithm(), terms, interior_, axis); });
  });
}

void DeviceTable::buildTilted(const TableView& upright) const {
  withSum(interior_.dtype,
          [&]<class Sum>() { cuda::buildTilted(session_, upright, padded().row<Sum>(0), interior_.size()); });
}

}  // namespace satbox::cuda
