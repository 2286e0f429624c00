#pragma once

#include <cstddef>
#include <functional>
#include <stdexcept>
#include <string>

namespace evenstep::bench {

/// The user pressed Ctrl-C, or the process was asked to end.
struct Interrupted : std::runtime_error {
  explicit Interrupted(const std::string& message = "interrupted") : std::runtime_error(message) {}
};

/// Calls job(0), ..., job(count - 1), spread over `threads` (0 for all cores), and shows progress and the
/// time left if stderr is a terminal. After Ctrl-C or an exception no further job starts, and this throws
/// Interrupted or that exception.
void run_jobs(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& job);

/// True once run_jobs is giving up. A long job should look now and then, and return.
bool jobs_cancelled();

}  // namespace evenstep::bench
