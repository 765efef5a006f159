// Small programs that show each detector and counter at work. Most are right or wrong by their argument.
#pragma once

#include <cuda_runtime.h>

#include <cstdio>
#include <cuda/atomic>

struct Case {
  const char* name;
  void (*run)(int variant);
  Case* next = first;
  static inline Case* first = nullptr;

  Case(const char* caseName, void (*body)(int)) : name(caseName), run(body) { first = this; }
};

#define CASE(name)                     \
  static void name(int variant);       \
  static Case name##Case(#name, name); \
  static void name([[maybe_unused]] int variant)

constexpr unsigned kAll = ~0u;
constexpr int kWords = 4096;

using Word = cuda::atomic_ref<unsigned, cuda::thread_scope_device>;
using Kernel = void (*)(unsigned* words, int variant);

template <class T, int count>
struct alignas(sizeof(T) * count < 16 ? sizeof(T) * count : 16) Vector {
  T values[count];
};

inline void show(cudaError_t error) { std::printf("%s ", cudaGetErrorName(error)); }
inline void show(unsigned word) { std::printf("%u ", word); }

inline unsigned* zeroedWords() {
  unsigned* words = nullptr;
  cudaMalloc(&words, kWords * sizeof *words);
  cudaMemsetAsync(words, 0, kWords * sizeof *words);
  return words;
}

inline cudaError_t start(Kernel kernel, dim3 grid, dim3 block, unsigned* words, int variant,
                         cudaStream_t stream = nullptr) {
  void* arguments[] = {&words, &variant};
  return cudaLaunchKernel(kernel, grid, block, arguments, 0, stream);
}

// Runs the kernel on zeroed words, and prints the first few, or the error.
inline void runKernel(Kernel kernel, dim3 grid, dim3 block, int variant, int shown = 1) {
  unsigned *words = zeroedWords(), result[kWords];
  cudaError_t error = start(kernel, grid, block, words, variant);
  if (!error) error = cudaMemcpy(result, words, sizeof result, cudaMemcpyDeviceToHost);
  if (error) return show(error);
  for (int i = 0; i < shown; i++) show(result[i]);
}

#define KERNEL_CASE(name, blocks, threads, shown)                          \
  __global__ void name##Kernel(unsigned* words, int variant);              \
  CASE(name) { runKernel(name##Kernel, blocks, threads, variant, shown); } \
  __global__ void name##Kernel([[maybe_unused]] unsigned* words, [[maybe_unused]] int variant)
