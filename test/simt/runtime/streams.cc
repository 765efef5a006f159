#include "runtime/streams.h"

#include <deque>

namespace simt {
namespace {

struct Stream {
  // It takes turns with the default stream.
  bool blocking = true;
  int device = 0;
  std::deque<std::pair<uint64_t, Work>> queue = {};
};

// Handles are serial numbers, so a stale one is never mistaken for a new one.
auto& streams = *new std::map<cudaStream_t, Stream>{{nullptr, {}}};
uintptr_t streamsMade = 0;
uint64_t workQueued = 0;

}  // namespace

cudaError_t checkStream(cudaStream_t stream) {
  return streams.contains(stream) ? cudaSuccess : refuse(cudaErrorInvalidResourceHandle, "no such stream");
}

int deviceOf(cudaStream_t stream) { return stream ? streams.at(stream).device : currentDevice; }

cudaError_t enqueue(cudaStream_t stream, Work work) {
  if (const cudaError_t error = checkStream(stream)) return error;
  streams[stream].queue.emplace_back(++workQueued, std::move(work));
  return cudaSuccess;
}

uint64_t lastWork() { return workQueued; }

void drain(cudaStream_t handle, uint64_t through) {
  if (!streams.contains(handle)) return;
  Stream& stream = streams[handle];
  while (!stream.queue.empty() && stream.queue.front().first <= through) {
    const auto [number, work] = std::move(stream.queue.front());
    stream.queue.pop_front();
    if (handle && stream.blocking) drain(nullptr, number);
    for (const auto& [other, itself] : streams) {
      if (!handle && other && itself.blocking) drain(other, number);
    }
    if (state.stickyError == cudaSuccess || work.cleansUp) work.run();
  }
}

// In the order of queueing, so that waiting for everything makes no new hazard.
void drainAll() {
  for (;;) {
    std::pair<uint64_t, cudaStream_t> first{UINT64_MAX, nullptr};
    for (const auto& [handle, stream] : streams) {
      if (!stream.queue.empty()) first = std::min(first, {stream.queue.front().first, handle});
    }
    if (first.first == UINT64_MAX) return;
    drain(first.second, first.first);
  }
}

}  // namespace simt

using namespace simt;

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return runtimeCall(__func__, Needs::context, [&] {
    *stream = reinterpret_cast<cudaStream_t>(++streamsMade);
    streams[*stream] = {!(flags & cudaStreamNonBlocking), currentDevice};
    state.held.streams++;
    return cudaSuccess;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return runtimeCall(__func__, Needs::nothing, [&] {
    if (!stream) return refuse(cudaErrorInvalidResourceHandle, "the default stream cannot be destroyed");
    if (const cudaError_t error = checkStream(stream)) return error;
    drain(stream);
    streams.erase(stream);
    state.held.streams--;
    return cudaSuccess;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return runtimeCall(__func__, Needs::context, [&] {
    // As work of its own, it waits for the streams that this one takes turns with.
    const cudaError_t error = enqueue(stream, {[] {}});
    drain(stream);
    return error;
  });
}

cudaError_t cudaDeviceSynchronize() {
  return runtimeCall(__func__, Needs::context, [] {
    drainAll();
    return cudaSuccess;
  });
}
