#include "host/thread_pool.h"

#include <chrono>

namespace satbox {
namespace {

// Waking a sleeping thread takes about as long as a small table, so a wait starts by polling.
template <class Condition>
void pollBriefly(std::unique_lock<std::mutex>& lock, Condition isMet) {
  using Clock = std::chrono::steady_clock;
  lock.unlock();
  const auto deadline = Clock::now() + std::chrono::microseconds(100);
  while (!isMet() && Clock::now() < deadline) std::this_thread::yield();
  lock.lock();
}

}  // namespace

ThreadPool::ThreadPool(int size) : size_(size) {
  try {
    for (int index = 0; index < size; ++index) workers_.emplace_back([this] { work(); });
  } catch (...) {
    stop();
    throw;
  }
}

void ThreadPool::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  workArrived_.notify_all();
  for (std::thread& worker : workers_) worker.join();
  workers_.clear();
}

void ThreadPool::submit(std::function<void()> job) {
  {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    ++arrivals_;
  }
  workArrived_.notify_one();
}

void ThreadPool::parallelFor(int64_t steps, const std::function<void(int64_t)>& body) {
  if (steps <= 0) return;
  if (steps == 1) return body(0);

  Loop loop{body, steps};
  std::unique_lock lock(mutex_);
  loops_.push_back(&loop);
  ++arrivals_;
  workArrived_.notify_all();
  while (loop.next < steps) runStep(loop, lock);

  // Helpers leave the loop alone once they release the lock, so it may end while we hold it.
  const auto hasEnded = [&] { return loop.running == 0; };
  if (!hasEnded()) pollBriefly(lock, hasEnded);
  stepEnded_.wait(lock, hasEnded);
  if (loop.error) std::rethrow_exception(loop.error);
}

void ThreadPool::runStep(Loop& loop, std::unique_lock<std::mutex>& lock) {
  const int64_t step = loop.next++;
  if (loop.next == loop.steps) std::erase(loops_, &loop);
  ++loop.running;
  lock.unlock();
  std::exception_ptr error;
  try {
    loop.body(step);
  } catch (...) {
    error = std::current_exception();
  }
  lock.lock();
  if (error && !loop.error) {
    loop.error = std::move(error);
    loop.next = loop.steps;
    std::erase(loops_, &loop);
  }
  if (--loop.running == 0 && loop.next == loop.steps) stepEnded_.notify_all();
}

void ThreadPool::work() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    if (!jobs_.empty()) {
      std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      lock.unlock();
      job();
      lock.lock();
    } else if (!loops_.empty()) {
      runStep(*loops_.front(), lock);
    } else {
      pollBriefly(lock, [this, seen = arrivals_.load()] { return arrivals_ != seen; });
      workArrived_.wait(lock, [this] { return stopping_ || !jobs_.empty() || !loops_.empty(); });
    }
  }
}

}  // namespace satbox
