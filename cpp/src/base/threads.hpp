// Runs numbered tasks on threads and merges their results in order, which makes the result
// independent of the thread count. Threads live for one call, so a forked child needs no care.
#pragma once

#include <cstddef>
#include <functional>

#include "vibshock/options.hpp"

namespace vibshock::detail {

/// More would only wait for memory. The cap also bounds the results that wait for their turn.
constexpr std::size_t max_threads = 32;

std::size_t thread_count(const Execution& execution);

/// The same execution on at most `limit` threads.
Execution limited(const Execution& execution, std::size_t limit);

/// Merges a task's result. Commits run one at a time, in task order.
using Commit = std::function<void()>;

/// Calls `work(task, worker)` for each task, with worker < max_threads. If several tasks throw, the
/// caller gets the error of the first in order.
void run_in_order(std::size_t tasks, const Execution& execution,
                  const std::function<Commit(std::size_t, std::size_t)>& work);

}  // namespace vibshock::detail
