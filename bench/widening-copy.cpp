// Widens uint8 to uint32 or uint64 on several threads, once for each line of input, and prints the
// milliseconds. No table can be built faster than its memory can be written, so this is the floor.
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

template <class Entry>
using Widen = void (*)(const uint8_t* input, Entry* output, size_t count);

template <class Entry>
void widenPortably(const uint8_t* input, Entry* output, size_t count) {
  std::copy_n(input, count, output);
}

#ifdef __x86_64__
template <class Entry, bool kStreaming>
[[gnu::target("avx512f")]] void widenAvx512(const uint8_t* input, Entry* output, size_t count) {
  for (size_t at = 0; at < count; at += 64 / sizeof(Entry)) {
    const auto* bytes = reinterpret_cast<const __m128i*>(input + at);
    const __m512i words = sizeof(Entry) == 4 ? _mm512_maskz_cvtepu8_epi32(0xffff, _mm_load_si128(bytes))
                                             : _mm512_maskz_cvtepu8_epi64(0xff, _mm_loadl_epi64(bytes));
    auto* to = reinterpret_cast<__m512i*>(output + at);
    kStreaming ? _mm512_stream_si512(to, words) : _mm512_store_si512(to, words);
  }
  _mm_sfence();
}

template <class Entry, bool kStreaming>
[[gnu::target("avx2")]] void widenAvx2(const uint8_t* input, Entry* output, size_t count) {
  for (size_t at = 0; at < count; at += 32 / sizeof(Entry)) {
    const __m256i words = sizeof(Entry) == 4 ? _mm256_cvtepu8_epi32(_mm_loadu_si64(input + at))
                                             : _mm256_cvtepu8_epi64(_mm_loadu_si32(input + at));
    auto* to = reinterpret_cast<__m256i*>(output + at);
    kStreaming ? _mm256_stream_si256(to, words) : _mm256_store_si256(to, words);
  }
  _mm_sfence();
}
#endif

// Returns null if this processor has no such stores.
template <class Entry>
Widen<Entry> choose(bool streaming) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f"))
    return streaming ? widenAvx512<Entry, true> : widenAvx512<Entry, false>;
  if (__builtin_cpu_supports("avx2")) return streaming ? widenAvx2<Entry, true> : widenAvx2<Entry, false>;
#endif
  return streaming ? nullptr : widenPortably<Entry>;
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
template <class Entry>
double timeOnce(Widen<Entry> widen, const uint8_t* input, Entry* output, size_t blocks, size_t threads) {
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

template <class Entry>
int serve(char** argv) {
  const size_t blocks = (std::stoull(argv[1]) + kBlock - 1) / kBlock, count = blocks * kBlock;
  const size_t threads = std::max(std::stoull(argv[2]), 1ull);
  const Widen<Entry> widen = choose<Entry>(std::string(argv[3]) == "streaming");
  uint8_t* input = allocate<uint8_t>(count);
  Entry* output = allocate<Entry>(count);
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
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) {
    std::cerr << "usage: widening-copy SAMPLES THREADS plain|streaming 32|64\n";
    return 2;
  }
  return std::string(argv[4]) == "64" ? serve<uint64_t>(argv) : serve<uint32_t>(argv);
}
