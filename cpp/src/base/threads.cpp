#include "base/threads.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/float_mode.hpp"

#ifdef __linux__
#include <sched.h>
#endif

namespace vibshock::detail {
namespace {

std::size_t default_thread_count() {
  for (const char* name : {"VIBSHOCK_NUM_THREADS", "OMP_NUM_THREADS"}) {
    const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
    const long count = text != nullptr ? std::strtol(text, nullptr, 10) : 0;
    if (count > 0) return static_cast<std::size_t>(count);
  }
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    return static_cast<std::size_t>(CPU_COUNT(&allowed));
  }
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

class OrderedRun {
 public:
  using Work = std::function<Commit(std::size_t, std::size_t)>;

  OrderedRun(std::size_t tasks, std::size_t threads, const Work& work)
      : tasks_(tasks), work_(work), finished_(threads + 4) {}

  /// Takes tasks until none are left. The calling thread passes its poll.
  void serve(std::size_t worker, const std::function<void()>& poll) noexcept {
    const FloatMode mode(Underflow::gradual);
    try {
      while (const auto task = claim(poll)) finish(*task, attempt(*task, worker));
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!error_) error_ = std::current_exception();
      progress_.notify_all();
    }
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  std::optional<std::size_t> claim(const std::function<void()>& poll) {
    while (true) {
      if (poll) poll();
      std::unique_lock lock(mutex_);
      if (error_ || next_ == tasks_) return std::nullopt;
      if (next_ < committed_ + finished_.size()) return next_++;
      progress_.wait_for(lock, std::chrono::milliseconds(10));
    }
  }

  Commit attempt(std::size_t task, std::size_t worker) {
    try {
      return work_(task, worker);
    } catch (...) {
      return [error = std::current_exception()] { std::rethrow_exception(error); };
    }
  }

  void finish(std::size_t task, Commit commit) {
    std::unique_lock lock(mutex_);
    finished_[task % finished_.size()] = std::move(commit);
    // Whoever empties the next slot is the only one to commit until it counts that task as done.
    while (auto ready = std::exchange(finished_[committed_ % finished_.size()], std::nullopt)) {
      lock.unlock();
      if (*ready) (*ready)();
      ready.reset();
      lock.lock();
      ++committed_;
      progress_.notify_all();
    }
  }

  std::size_t tasks_;
  const Work& work_;
  std::mutex mutex_;
  std::condition_variable progress_;
  std::vector<std::optional<Commit>> finished_;
  std::size_t next_ = 0, committed_ = 0;
  std::exception_ptr error_;
};

}  // namespace

std::size_t thread_count(const Execution& execution) {
  if (execution.threads < 0) {
    throw std::invalid_argument("threads must not be negative, got " +
                                std::to_string(execution.threads));
  }
  return std::min(max_threads, execution.threads > 0 ? static_cast<std::size_t>(execution.threads)
                                                     : default_thread_count());
}

Execution limited(const Execution& execution, std::size_t limit) {
  return {static_cast<int>(std::min(limit, thread_count(execution))), execution.poll};
}

void run_in_order(std::size_t tasks, const Execution& execution,
                  const std::function<Commit(std::size_t, std::size_t)>& work) {
  // Finding the default is too slow for a short call, but a given count is always checked.
  const std::size_t threads =
      tasks > 1 || execution.threads != 0 ? std::min(tasks, thread_count(execution)) : 1;
  if (threads <= 1) {
    for (std::size_t task = 0; task < tasks; ++task) {
      if (execution.poll) execution.poll();
      if (const Commit commit = work(task, 0)) commit();
    }
    return;
  }
  OrderedRun run(tasks, threads, work);
  std::vector<std::thread> helpers;
  helpers.reserve(threads - 1);
  for (std::size_t worker = 1; worker < threads; ++worker) {
    try {
      helpers.emplace_back([&run, worker] { run.serve(worker, {}); });
    } catch (const std::system_error&) {
      break;  // the threads that did start take all the tasks
    }
  }
  run.serve(0, execution.poll);
  for (std::thread& helper : helpers) helper.join();
  run.rethrow();
}

}  // namespace vibshock::detail
