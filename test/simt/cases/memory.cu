#include <cstring>

#include "case.h"

KERNEL_CASE(globalIndex, 1, 1, 1) { words[variant] = 1; }

KERNEL_CASE(sharedPointer, 1, 1, 1) {
  __shared__ unsigned before[32], cells[32], after[32];
  before[0] = after[0] = 0;
  unsigned* volatile pointer = cells;
  pointer[variant] = 1;
  words[0] = before[0] + after[0];
}

KERNEL_CASE(sharedMember, 1, 1, 1) {
  __shared__ struct { unsigned cells[32], next[32]; } pair;
  pair.cells[variant] = 1;
  words[0] = pair.cells[variant];
}

// The variant is an offset in words.
KERNEL_CASE(vectorOf16, 1, 1, 1) {
  *reinterpret_cast<Vector<unsigned, 4>*>(words + 64) =
      *reinterpret_cast<Vector<unsigned, 4>*>(words + variant);
}

KERNEL_CASE(vectorOf32, 1, 1, 1) {
  *reinterpret_cast<Vector<double, 4>*>(words + variant) = *reinterpret_cast<Vector<double, 4>*>(words + 64);
}

KERNEL_CASE(looseDoubles, 1, 1, 1) {
  struct Pair {
    double first, second;
  };
  *reinterpret_cast<Pair*>(words + variant) = *reinterpret_cast<Pair*>(words + 64);
}

// Every block must find poison, whatever the one before it left.
KERNEL_CASE(freshShared, 6, 1, 6) {
  __shared__ unsigned cell;
  words[blockIdx.x] = cell;
  __syncthreads();
  cell = 1;
}

KERNEL_CASE(sharedBytes, 1, 1, 1) {
  __shared__ char most[48 << 10], more[1];
  most[0] = 1;
  if (variant == 1) more[0] = 1;
  __syncthreads();
  words[0] = most[0] + (variant == 1 ? more[0] : 0);
}

namespace {

__global__ void increment(unsigned* words, int) { atomicAdd(words, 1); }

}  // namespace

CASE(freshGlobal) {
  unsigned *words = nullptr, word = 0;
  cudaMalloc(&words, sizeof word);
  if (variant == 1) start(increment, 1, 1, words, 0);
  cudaMemcpy(&word, words, sizeof word, cudaMemcpyDeviceToHost);
  show(word);
}

CASE(freed) {
  unsigned *words = zeroedWords(), word = 0;
  if (variant > 0) cudaFreeAsync(words, nullptr);
  if (variant < 2) start(increment, 1, 1, words, 0);
  if (variant == 2) cudaMemcpy(&word, words, sizeof word, cudaMemcpyDeviceToHost);
  if (variant == 0 || variant == 3) cudaFreeAsync(words, nullptr);
  show(cudaDeviceSynchronize());
}

CASE(hostTouches) {
  unsigned *words = zeroedWords(), copy[kWords] = {};
  if (variant == 0) cudaHostAlloc(&words, sizeof copy, cudaHostAllocDefault);
  if (variant != 2) words[0] = 1;
  if (variant != 1) std::memcpy(copy, words, sizeof copy - variant);
  show(copy[0]);
}

CASE(deviceTouches) {
  static unsigned pageable;
  unsigned* words = variant == 1 ? &pageable : nullptr;
  if (variant == 0) cudaHostAlloc(&words, sizeof *words, cudaHostAllocDefault);
  if (variant == 0) *words = 0;
  start(increment, 1, 1, words, 0);
  show(cudaDeviceSynchronize());
}

CASE(transfers) {
  unsigned *words = zeroedWords(), host[kWords + 1] = {};
  cudaMemcpy(words, host, (kWords + (variant == 1)) * sizeof *host,
             variant == 2 ? cudaMemcpyDeviceToHost : cudaMemcpyHostToDevice);
  cudaMemset2DAsync(words, 64, 1, 4, kWords / 16 + (variant == 3));
  cudaMemcpy(words + 1, words, 4, cudaMemcpyDeviceToDevice);
  cudaMemcpy(host, words, 12, cudaMemcpyDeviceToHost);
  show(host[1] + host[2]);
}
