// Work runs as late as the rules allow: only when something waits for it.
#pragma once

#include <functional>

#include "runtime/call.h"

namespace simt {

struct Work {
  std::function<void()> run;
  // It runs even after a sticky error, which drops other work.
  bool cleansUp = false;
};

// Fails if the stream does not exist.
cudaError_t enqueue(cudaStream_t stream, Work work);
cudaError_t checkStream(cudaStream_t stream);
int deviceOf(cudaStream_t stream);

// Work is numbered from 1, across all streams.
uint64_t lastWork();
// Runs the stream's work up to that number. A stream that is gone has none.
void drain(cudaStream_t stream, uint64_t through = UINT64_MAX);
void drainAll();

}  // namespace simt
