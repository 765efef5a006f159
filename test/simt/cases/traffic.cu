// The variant is a stride, in elements.
#include "case.h"

KERNEL_CASE(strided, 1, 64, 0) { words[kWords - 64 + threadIdx.x] = words[threadIdx.x * variant]; }

KERNEL_CASE(vectors, 1, 32, 0) {
  const Vector<unsigned, 4> four = reinterpret_cast<Vector<unsigned, 4>*>(words)[threadIdx.x];
  words[1024 + threadIdx.x] = four.values[0] + four.values[3];
}

// Each pass of a loop is a request, and so is each side of a branch.
KERNEL_CASE(rereads, 1, 32, 0) {
  unsigned sum = 0;
  for (int pass = 0; pass < variant; pass++) sum += words[threadIdx.x + pass % 2 * 32];
  if (threadIdx.x % 2) words[1024 + threadIdx.x] = sum;
}

template <class T>
__device__ void touchBanks(unsigned* words, int stride) {
  __shared__ T cells[32 * 33];
  words[threadIdx.x] = unsigned(cells[threadIdx.x * stride] != 0);
}

KERNEL_CASE(byteBanks, 1, 32, 0) { touchBanks<unsigned char>(words, variant); }
KERNEL_CASE(wordBanks, 1, 32, 0) { touchBanks<unsigned>(words, variant); }
KERNEL_CASE(doubleBanks, 1, 32, 0) { touchBanks<double>(words, variant); }

// Block 1 reads one flag that is up, then waits for another.
KERNEL_CASE(polls, 2, 1, 0) {
  if (blockIdx.x == 0) {
    for (int turn = 0; turn < 20; turn++) __syncthreads();
    return Word(words[0]).store(1);
  }
  Word(words[2]).load();
  while (!Word(words[0]).load() && !Word(words[1]).load()) __nanosleep(20);
}
