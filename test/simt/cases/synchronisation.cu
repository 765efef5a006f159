// Variant 0 is right.
#include "case.h"

namespace {

__device__ void await(unsigned& flag, unsigned least, cuda::memory_order order = cuda::memory_order_acquire) {
  while (Word(flag).load(order) < least) __nanosleep(20);
}

}  // namespace

KERNEL_CASE(barriers, 3, 64, 1) {
  if (variant == 1 && threadIdx.x == 40) return;
  if (variant == 2 && threadIdx.x >= 32) {
    __syncthreads();
    return;
  }
  const int any = __syncthreads_or(threadIdx.x == 63), none = __syncthreads_or(0);
  if (blockIdx.x + threadIdx.x == 0) words[0] = 10 * any + none;
}

KERNEL_CASE(masks, 1, 32, 1) {
  const unsigned lane = threadIdx.x;
  if (lane >= 16) {
    if (variant == 2) __syncthreads();
    return;
  }
  const unsigned mask = variant == 1 ? 0xfffe : variant == 2 ? kAll : 0xffff;
  const unsigned value = __shfl_sync(mask, lane, variant == 3 ? 20 : 5);
  if (variant == 4 && lane == 3) __syncwarp(0xffff);
  const unsigned votes = __ballot_sync(0xffff, lane < value);
  if (lane == 0) words[0] = votes;
}

KERNEL_CASE(shuffles, 1, 32, 8) {
  const unsigned lane = threadIdx.x;
  const unsigned results[] = {__shfl_up_sync(kAll, lane, 2),
                              __shfl_up_sync(kAll, lane, 2, 8),
                              __shfl_down_sync(kAll, lane, 23),
                              __shfl_xor_sync(kAll, lane, 3),
                              __shfl_sync(kAll, lane, 10, 8),
                              unsigned(__shfl_down_sync(kAll, (0ull + lane) << 40, 1) >> 40),
                              unsigned(4 * __shfl_sync(kAll, lane + 0.25, 1)),
                              10u * __any_sync(kAll, lane == 31) + __all_sync(kAll, lane != 31)};
  for (int i = 0; i < 8 && lane == 9; i++) words[i] = results[i];
}

// A read after a write, then a write after that read.
KERNEL_CASE(acrossWarps, 6, 64, 1) {
  __shared__ unsigned cells[64];
  cells[threadIdx.x] = threadIdx.x + blockIdx.x;
  variant == 1 ? __syncwarp() : __syncthreads();
  const unsigned other = cells[63 - threadIdx.x];
  if (variant != 2) __syncthreads();
  cells[threadIdx.x] = other;
  if (threadIdx.x == 0) atomicAdd(words, cells[0]);
}

KERNEL_CASE(withinWarp, 1, 32, 1) {
  __shared__ unsigned cells[32];
  cells[threadIdx.x] = threadIdx.x;
  if (variant == 0) __syncwarp();
  if (variant == 2) __ballot_sync(kAll, 1);
  if (variant == 3) __syncwarp(threadIdx.x < 16 ? 0xffff : 0xffff0000);
  words[threadIdx.x] = cells[31 - threadIdx.x];
}

// Neighbouring bytes do not race; a word that covers them does.
KERNEL_CASE(bytes, 1, 4, 1) {
  if (threadIdx.x == 0 && variant == 1) words[0] = 0;
  reinterpret_cast<unsigned char*>(words)[threadIdx.x] = 1;
}

// One of many readers overwrites what all have read.
KERNEL_CASE(manyReaders, 3, 64, 1) {
  const unsigned seen = words[1];
  __syncthreads();
  if (blockIdx.x == 2 && threadIdx.x == 0) words[variant] = seen + 7;
  words[2 + blockIdx.x * 64 + threadIdx.x] = seen;
}

// Each block reads what all the blocks before it wrote, though it acquires only from the last of them.
KERNEL_CASE(chain, 12, 64, 1) {
  __shared__ unsigned ticket;
  unsigned *flags = words + 8, *values = words + 64;
  if (threadIdx.x == 0) ticket = variant == 6 ? blockIdx.x : atomicAdd(words + 1, 1);
  __syncthreads();
  if (threadIdx.x == 5 && ticket > 0) {
    await(flags[ticket - 1], 1, variant == 1 ? cuda::memory_order_relaxed : cuda::memory_order_acquire);
  }
  if (variant != 2) __syncthreads();
  unsigned sum = 1;
  for (unsigned before = 0; before < ticket; before++) sum += values[before * 64 + 63 - threadIdx.x];
  if (variant != 5) values[ticket * 64 + threadIdx.x] = sum;
  if (variant != 3) __syncthreads();
  if (threadIdx.x == 9) {
    Word(flags[ticket]).store(1, variant == 4 ? cuda::memory_order_relaxed : cuda::memory_order_release);
  }
  if (variant == 5) values[ticket * 64 + threadIdx.x] = sum;
  if (ticket == 11 && threadIdx.x == 0) words[0] = sum;
}

// The last block to arrive adds up.
KERNEL_CASE(fences, 8, 1, 1) {
  words[2 + blockIdx.x] = blockIdx.x;
  if (variant != 1) __threadfence();
  if (atomicAdd(words + 1, 1) != 7) return;
  if (variant != 2) __threadfence();
  for (int block = 0; block < 8; block++) words[0] += words[2 + block];
}

// Needs every block resident. The variants wait with a sleep, without one, and on plain loads.
KERNEL_CASE(gridBarrier, 4, 1, 1) {
  if (variant < 2) Word(words[0]).fetch_add(1);
  if (variant == 0) await(words[0], 4);
  while (variant == 1 && Word(words[0]).load() < 4) continue;
  while (variant == 2 && blockIdx.x == 0 && *static_cast<volatile unsigned*>(words) == 0) continue;
}

// Prints 1 if the wait ran out.
KERNEL_CASE(boundedSpin, 2, 1, 1) {
  if (blockIdx.x == 0) return Word(words[1]).store(variant == 0, cuda::memory_order_release);
  const long long begun = clock64();
  for (int latePolls = 0; !Word(words[1]).load(cuda::memory_order_acquire);) {
    if (clock64() - begun > 1ll << 33 && ++latePolls > 4096) {
      words[0] = 1;
      return;
    }
    __nanosleep(20);
  }
}

KERNEL_CASE(blockOrder, 6, 1, 6) { words[atomicAdd(words + 6, 1)] = blockIdx.x; }

KERNEL_CASE(threadOrder, 1, 64, 64) { words[atomicAdd(words + 64, 1)] = threadIdx.x; }

KERNEL_CASE(coordinates, dim3(2, 3), dim3(4, 2, 5), 1) {
  atomicAdd(words,
            10000 * blockIdx.y + 100 * threadIdx.z + threadIdx.y * (gridDim.y == 3 && blockDim.z == 5));
}
