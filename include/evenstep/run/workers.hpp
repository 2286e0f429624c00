#pragma once

#include <Eigen/Core>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include <evenstep/run/limits.hpp>
#include <evenstep/run/task.hpp>

namespace evenstep::detail {

/// A point to evaluate, with its place in the batch or the id of its trial.
struct Job {
  std::int64_t id = 0;
  Eigen::VectorXd x{};
};

/// What came of a job: an outcome or an exception.
struct Attempt {
  std::int64_t id = 0;
  Outcome outcome{};
  double seconds = 0;
  std::exception_ptr error{};

  /// Whether the jobs after this one are not needed.
  [[nodiscard]] bool cuts(const Limits& limits) const { return error || limits.decisive(outcome); }
};

inline Attempt attempt_job(const Task& task, Caller& caller, const Job& job) {
  const auto began = std::chrono::steady_clock::now();
  Attempt attempt{.id = job.id};
  try {
    attempt.outcome = task.point(caller, job.x.data());
  } catch (...) {
    attempt.error = std::current_exception();
  }
  attempt.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return attempt;
}

/// Threads or ranks. They begin jobs in order, each as a worker falls free, and drop those that have not
/// begun when the run is interrupted or an attempt cuts it.
class Workers {
 public:
  virtual ~Workers() = default;
  /// How many jobs can run at once.
  [[nodiscard]] virtual std::size_t size() const = 0;
  virtual void submit(std::vector<Job> jobs) = 0;
  /// Waits for an attempt, and gives all that there are. Gives none once no job is left.
  virtual std::vector<Attempt> collect() = 0;
};

/// The one worker of an asynchronous run without threads. It evaluates when it is asked for attempts.
class CallingThread final : public Workers {
 public:
  CallingThread(const Task& task, Eigen::Index dimension, const Limits& limits)
      : task_(task), limits_(limits), caller_(dimension) {}

  [[nodiscard]] std::size_t size() const override { return 1; }

  void submit(std::vector<Job> jobs) override {
    for (Job& job : jobs) queue_.push_back(std::move(job));
  }

  std::vector<Attempt> collect() override {
    std::vector<Attempt> attempts;
    for (const Job& job : std::exchange(queue_, {})) {
      if (limits_.interruption() || attempts.emplace_back(attempt_job(task_, caller_, job)).cuts(limits_))
        break;
    }
    return attempts;
  }

 private:
  const Task& task_;
  const Limits& limits_;
  Caller caller_;
  std::vector<Job> queue_;
};

class ThreadPool final : public Workers {
 public:
  /// Without limits, no job is dropped.
  ThreadPool(const Task& task, Eigen::Index dimension, Eigen::Index threads, const Limits* limits)
      : task_(task), dimension_(dimension), most_(static_cast<std::size_t>(threads)), limits_(limits) {}

  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  ~ThreadPool() override {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    work_.notify_all();
    for (std::thread& thread : threads_) thread.join();
  }

  [[nodiscard]] std::size_t size() const override { return most_; }

  void submit(std::vector<Job> jobs) override {
    const std::lock_guard lock(mutex_);
    while (threads_.size() < most_ && threads_.size() < busy_ + queue_.size() + jobs.size()) {
      threads_.emplace_back([this] { serve(); });
    }
    for (Job& job : jobs) queue_.push_back(std::move(job));
    for (std::size_t k = 0; k < jobs.size() && k < most_; ++k) work_.notify_one();
  }

  std::vector<Attempt> collect() override {
    std::unique_lock lock(mutex_);
    news_.wait(lock, [&] { return !attempts_.empty() || (queue_.empty() && busy_ == 0); });
    return std::exchange(attempts_, {});
  }

  /// The attempts that there are, without waiting.
  std::vector<Attempt> poll() {
    const std::lock_guard lock(mutex_);
    return std::exchange(attempts_, {});
  }

 private:
  void serve() {
    Caller caller(dimension_);
    std::unique_lock lock(mutex_);
    while (true) {
      work_.wait(lock, [&] { return closing_ || !queue_.empty(); });
      if (closing_) return;
      if (limits_ != nullptr && limits_->interruption()) {
        queue_.clear();
      } else {
        const Job job = std::move(queue_.front());
        queue_.pop_front();
        ++busy_;
        lock.unlock();
        Attempt attempt = attempt_job(task_, caller, job);
        lock.lock();
        --busy_;
        if (limits_ != nullptr && attempt.cuts(*limits_)) queue_.clear();
        attempts_.push_back(std::move(attempt));
      }
      news_.notify_one();
    }
  }

  const Task& task_;
  Eigen::Index dimension_;
  std::size_t most_;
  const Limits* limits_;
  std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable news_;
  std::deque<Job> queue_;
  std::vector<Attempt> attempts_;
  std::size_t busy_ = 0;
  bool closing_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace evenstep::detail
