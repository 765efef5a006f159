#pragma once

#include <type_traits>

#include "cuda/runtime/status.h"
#include "cuda/surface.h"

namespace satbox::cuda {

// All that launch code needs: a stream, and memory that lasts until the stream's work is done.
class Queue {
 public:
  virtual ~Queue() = default;

  virtual cudaStream_t stream() const = 0;

  // A device word, zero at first, that a kernel sets when it gives up waiting. Its results are then void.
  virtual uint32_t* abortFlag() const = 0;

  // Aligned to 256 bytes, with arbitrary contents.
  virtual void* allocateBytes(size_t bytes) = 0;

  template <class T>
  T* allocate(size_t count) {
    return static_cast<T*>(allocateBytes(count * sizeof(T)));
  }

  // Cleared in the stream, so that nothing is left from the request that had the memory before.
  uint32_t* zeroedWords(size_t count) {
    uint32_t* words = allocate<uint32_t>(count);
    SATBOX_CUDA(cudaMemsetAsync, words, 0, count * sizeof(uint32_t), stream());
    return words;
  }

  Surface allocateSurface(Dtype dtype, Size size, int32_t channels) {
    const size_t pitch = alignedPitch(int64_t{size.width} * channels);
    return {
        allocateBytes(pitch * size.height * bytesOf(dtype)), dtype, pitch, size.width, size.height, channels};
  }

  // Grids are one-dimensional, since only x may exceed 65,535 blocks. Images keep it under 2^31.
  template <class... Parameters>
  void launch(void (*kernel)(Parameters...), int64_t blocks, int threads,
              std::type_identity_t<Parameters>... arguments) {
    if (blocks == 0) return;
    void* pointers[] = {&arguments...};
    SATBOX_CUDA(cudaLaunchKernel, kernel, dim3(unsigned(blocks)), dim3(threads), pointers, 0, stream());
  }
};

}  // namespace satbox::cuda
