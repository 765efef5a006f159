// Widens uint8 to uint32 on several threads, once for each line of input, and prints the milliseconds.
// No table can be built faster than its memory can be written, so this is the floor.
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace {

// Threads get whole blocks, which keeps every vector store aligned.
constexpr size_t kBlock = 64;
constexpr size_t kHugePage = size_t{2} << 20;

using Widen = void (*)(const uint8_t* input, uint32_t* output, size_t count);

void widenPortably(const uint8_t* input, uint32_t* output, size_t count) {
  std::copy_n(input, count, output);
}

#ifdef __x86_64__
template <bool kStreaming>
[[gnu::target("avx512f")]] void widenAvx512(const uint8_t* input, uint32_t* output, size_t count) {
  for (size_t at = 0; at < count; at += 16) {
    const __m128i bytes = _mm_load_si128(reinterpret_cast<const __m128i*>(input + at));
    const __m512i words = _mm512_maskz_cvtepu8_epi32(0xffff, bytes);
    auto* to = reinterpret_cast<__m512i*>(output + at);
    kStreaming ? _mm512_stream_si512(to, words) : _mm512_store_si512(to, words);
  }
  _mm_sfence();
}

template <bool kStreaming>
[[gnu::target("avx2")]] void widenAvx2(const uint8_t* input, uint32_t* output, size_t count) {
  for (size_t at = 0; at < count; at += 8) {
    const __m256i words = _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(input + at)));
    auto* to = reinterpret_cast<__m256i*>(output + at);
    kStreaming ? _mm256_stream_si256(to, words) : _mm256_store_si256(to, words);
  }
  _mm_sfence();
}
#endif

// Returns null if this processor has no such stores.
Widen choose(bool streaming) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return streaming ? widenAvx512<true> : widenAvx512<false>;
  if (__builtin_cpu_supports("avx2")) return streaming ? widenAvx2<true> : widenAvx2<false>;
#endif
  return streaming ? nullptr : widenPortably;
}

template <class Element>
Element* allocate(size_t count) {
  const size_t bytes = (count * sizeof(Element) / kHugePage + 1) * kHugePage;
  void* memory = std::aligned_alloc(kHugePage, bytes);
  if (!memory) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return static_cast<Element*>(memory);
}

// The clock starts once every thread is running, so that only the copy is timed.
double timeOnce(Widen widen, const uint8_t* input, uint32_t* output, size_t blocks, size_t threads) {
  std::atomic<size_t> ready{0}, finished{0};
  const auto waitForAll = [threads](const std::atomic<size_t>& count) {
    while (count < threads) std::this_thread::yield();
  };
  const auto copyShare = [&](size_t share) {
    const size_t first = blocks * share / threads * kBlock, end = blocks * (share + 1) / threads * kBlock;
    widen(input + first, output + first, end - first);
    ++finished;
  };
  std::vector<std::thread> workers;
  for (size_t share = 1; share < threads; ++share) {
    workers.emplace_back([&, share] {
      ++ready;
      waitForAll(ready);
      copyShare(share);
    });
  }
  while (ready < threads - 1) std::this_thread::yield();
  const auto start = std::chrono::steady_clock::now();
  ++ready;
  copyShare(0);
  waitForAll(finished);
  const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - start;
  for (std::thread& worker : workers) worker.join();
  return elapsed.count();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) {
    std::cerr << "usage: widening-copy SAMPLES THREADS plain|streaming\n";
    return 2;
  }
  const size_t blocks = (std::stoull(argv[1]) + kBlock - 1) / kBlock, count = blocks * kBlock;
  const size_t threads = std::max(std::stoull(argv[2]), 1ull);
  const Widen widen = choose(std::string(argv[3]) == "streaming");
  uint8_t* input = allocate<uint8_t>(count);
  uint32_t* output = allocate<uint32_t>(count);
  for (size_t at = 0; at < count; ++at) input[at] = static_cast<uint8_t>(1 + at % 251);

  if (widen) {
    timeOnce(widen, input, output, blocks, threads);
    if (!std::equal(input, input + count, output)) {
      std::cerr << "The copy differs from its input.\n";
      return 1;
    }
  }
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << (widen ? std::to_string(timeOnce(widen, input, output, blocks, threads)) : "Infinity")
              << std::endl;
  }
}
