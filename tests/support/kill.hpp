#pragma once

#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <functional>
#include <thread>

namespace support {

/// Whether a condition holds within a minute.
inline bool comes_true(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition() && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return condition();
}

/// Does some work in a child process, and kills that a `delay` after it has made `progress`. So a busy
/// machine cannot put every kill before the work. Says whether it did make progress, and was alive until the
/// kill.
inline bool kill_during(const std::function<void()>& work, const std::function<bool()>& progress,
                        std::chrono::microseconds delay) {
  const pid_t child = fork();
  if (child < 0) return false;
  if (child == 0) {
    try {
      work();
    } catch (...) {
      _exit(1);
    }
    while (true) pause();
  }
  const bool progressed = comes_true(progress);
  std::this_thread::sleep_for(delay);
  kill(child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  return progressed && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
}

}  // namespace support
