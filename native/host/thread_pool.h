#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace satbox {

// Runs whole jobs side by side. A worker with no job to start helps with the loops of those that are
// running, so one large job gets every thread and many small ones get one each.
class ThreadPool {
 public:
  explicit ThreadPool(int size);
  ~ThreadPool() { stop(); }

  int size() const { return size_; }

  // `job` must not throw.
  void submit(std::function<void()> job);

  // The caller takes part, so it never waits for a step that has not started. After an exception no
  // further step starts, and the first one is rethrown here.
  void parallelFor(int64_t steps, const std::function<void(int64_t)>& body);

  // Waits for the jobs that are running, and drops the rest.
  void stop();

 private:
  struct Loop {
    const std::function<void(int64_t)>& body;
    const int64_t steps;
    int64_t next = 0;
    std::atomic<int> running = 0;
    std::exception_ptr error = nullptr;
  };

  void work();
  void runStep(Loop& loop, std::unique_lock<std::mutex>& lock);

  const int size_;
  std::vector<std::thread> workers_;

  // Guards all below, and every Loop. The atomics are changed under it too, and polled without it.
  std::mutex mutex_;
  std::condition_variable workArrived_, stepEnded_;
  std::deque<std::function<void()>> jobs_;
  std::vector<Loop*> loops_;  // Those with steps left to start.
  std::atomic<uint64_t> arrivals_ = 0;
  bool stopping_ = false;
};

}  // namespace satbox
