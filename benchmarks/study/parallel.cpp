#include "study/parallel.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <future>
#include <thread>
#include <vector>

namespace evenstep::bench {
namespace {

std::atomic<bool> cancelled = false;

void cancel_on_signal(int /*signal*/) { cancelled = true; }

/// While it lives, Ctrl-C and SIGTERM cancel the jobs instead of ending the process.
class SignalScope {
 public:
  SignalScope()
      : interrupt_(std::signal(SIGINT, cancel_on_signal)),
        terminate_(std::signal(SIGTERM, cancel_on_signal)) {}
  SignalScope(const SignalScope&) = delete;
  SignalScope& operator=(const SignalScope&) = delete;
  ~SignalScope() {
    std::signal(SIGINT, interrupt_);
    std::signal(SIGTERM, terminate_);
    cancelled = false;
  }

 private:
  void (*interrupt_)(int);
  void (*terminate_)(int);
};

/// One line on a terminal, rewritten in place and erased at the end.
class ProgressLine {
 public:
  void show(std::size_t done, std::size_t count) const {
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    const double left =
        seconds * static_cast<double>(count - done) / static_cast<double>(std::max(done, {1}));
    print(fmt::format("[{:<20}] {} of {}, {}{}", std::string(20 * done / count, '#'), done, count,
                      clock_time(seconds), done > 0 ? ", about " + clock_time(left) + " left" : ""));
  }
  void erase() const { print(""); }

 private:
  static std::string clock_time(double seconds) {
    const auto whole = std::llround(seconds);
    return whole < 3600 ? fmt::format("{}:{:02}", whole / 60, whole % 60)
                        : fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
  }
  void print(const std::string& line) const {
    if (on_terminal_) std::fputs(("\r" + line + "\x1B[K").c_str(), stderr);
  }

  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

bool jobs_cancelled() { return cancelled.load(std::memory_order_relaxed); }

void run_jobs(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& job) {
  const SignalScope signals;
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  const auto work = [&] {
    try {
      for (std::size_t i = next++; i < count && !cancelled; i = next++, ++done) job(i);
    } catch (...) {
      cancelled = true;
      throw;
    }
  };
  if (threads == 0) threads = std::max(1U, std::thread::hardware_concurrency());
  std::vector<std::future<void>> workers(std::min<std::size_t>(threads, count));
  for (auto& worker : workers) worker = std::async(std::launch::async, work);

  const ProgressLine progress;
  for (const auto& worker : workers) {
    while (worker.wait_for(std::chrono::milliseconds(200)) != std::future_status::ready) {
      progress.show(done, count);
      if (cancelled) std::signal(SIGINT, SIG_DFL);  // A second Ctrl-C does not wait for a slow evaluation.
    }
  }
  progress.erase();
  for (auto& worker : workers) worker.get();
  if (cancelled) throw Interrupted();
}

}  // namespace evenstep::bench
