#pragma once

#include "core/types.h"

namespace satbox::cuda {

// Rows of interleaved elements in device memory. `data` and `pitch` are aligned to four elements, so each
// row can be read in fours up to its end.
struct Surface {
  void* data;
  Dtype dtype;
  size_t pitch;
  int32_t width, height, channels;

  SATBOX_FORMULA int64_t rowLength() const { return int64_t{width} * channels; }
  SATBOX_FORMULA Size size() const { return {width, height}; }

  template <class T>
  SATBOX_FORMULA T* row(int64_t y) const {
    return static_cast<T*>(data) + y * int64_t(pitch);
  }
};

// Long rows start on a sector, so that a warp wastes none. Padding short ones as much would outweigh them.
inline size_t rowAlignment(int64_t rowLength) { return rowLength >= 256 ? 32 : 4; }

inline size_t alignedPitch(int64_t rowLength) {
  return divideUp(rowLength, rowAlignment(rowLength)) * rowAlignment(rowLength);
}

// What a table adds up. Converting on the way in saves a pass, and one kernel serves every kind of image.
struct Terms {
  Surface source;
  bool squared = false;
  // Colour times alpha, and alpha itself.
  bool premultiplied = false;
  // If not 0, each sample times the one of its pixel that many channels further on. For 2 or 4 channels.
  int partnerDistance = 0;
  // Subtracted first, from float terms only.
  double centres[kMostChannels] = {};
};

}  // namespace satbox::cuda
