#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <iterator>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <evenstep/run/mpi/channel.hpp>
#include <evenstep/run/workers.hpp>

namespace evenstep {
namespace mpi {

/// Ends the call on the other ranks when one has thrown. That rank gets its own exception.
class RemoteError : public std::runtime_error {
 public:
  RemoteError(int rank, const std::string& what)
      : std::runtime_error(detail::text("rank ", rank, " threw: ", what)), rank_(rank) {}

  /// The rank that threw.
  [[nodiscard]] int rank() const { return rank_; }

 private:
  int rank_;
};

}  // namespace mpi

namespace detail {

/// What rank 0 knows of an exception on another rank.
struct RemoteFailure : std::exception {
  RemoteFailure(int from, std::int64_t job) : rank(from), id(job) {}

  int rank;
  std::int64_t id;
};

/// The other ranks, as rank 0 sees them. Each holds as many jobs as it has threads.
class Ranks final : public Workers {
 public:
  Ranks(Channel& channel, const std::vector<int>& threads, const Limits& limits)
      : channel_(channel), limits_(limits) {
    const int most = *std::max_element(threads.begin(), threads.end());
    for (int slot = 0; slot < most; ++slot) {
      for (int rank = 1; rank < channel.size(); ++rank) {
        if (slot < threads[static_cast<std::size_t>(rank)]) idle_.push_back(rank);
      }
    }
  }

  [[nodiscard]] std::size_t size() const override { return idle_.size() + busy_; }

  void submit(std::vector<Job> jobs) override {
    std::move(jobs.begin(), jobs.end(), std::back_inserter(queue_));
    dispatch();
  }

  std::vector<Attempt> collect() override {
    std::vector<Attempt> attempts;
    const Patience patience;
    // At most one round of the workers, so that quick ones cannot put off a save.
    for (const std::size_t most = busy_; busy_ > 0 && attempts.size() < most;) {
      if (std::optional<Channel::Message> message = channel_.poll()) {
        attempts.push_back(receive(*message));
      } else if (attempts.empty()) {
        patience.wait();
      } else {
        break;
      }
    }
    return attempts;
  }

  /// Waits for the jobs that have begun, and drops the rest.
  void drain() {
    queue_.clear();
    while (busy_ > 0) collect();
  }

 private:
  void dispatch() {
    if (limits_.interruption()) queue_.clear();
    for (; !queue_.empty() && !idle_.empty(); queue_.pop_front(), idle_.pop_front(), ++busy_) {
      Archive content;
      content(queue_.front().id, queue_.front().x);
      channel_.send(idle_.front(), Channel::Tag::job, content);
    }
  }

  Attempt receive(Channel::Message& message) {
    --busy_;
    idle_.push_back(message.sender);
    Attempt attempt;
    bool failed = false;
    message.content(attempt.id, attempt.seconds, failed);
    outcome_state(message.content, attempt.outcome);
    if (failed) attempt.error = std::make_exception_ptr(RemoteFailure(message.sender, attempt.id));
    if (attempt.cuts(limits_)) queue_.clear();
    dispatch();
    return attempt;
  }

  Channel& channel_;
  const Limits& limits_;
  std::deque<Job> queue_;
  std::deque<int> idle_;
  std::size_t busy_ = 0;
};

/// A rank that evaluates. With one thread it does so on the calling one.
class WorkerRank {
 public:
  WorkerRank(Channel& channel, const Task& task, Eigen::Index dimension, Eigen::Index threads)
      : channel_(channel), task_(task), caller_(dimension) {
    if (threads > 1) pool_.emplace(task, dimension, threads, nullptr);
  }

  /// Works until rank 0 ends the run. Returns this rank's exception if that was the cause.
  std::exception_ptr serve() {
    Patience patience;
    while (true) {
      std::optional<Channel::Message> message = channel_.poll();
      if (message && message->tag == Channel::Tag::end) {
        std::int64_t blamed = 0;
        message->content(blamed);
        return errors_[blamed];
      }
      if (message) begin(message->content);
      std::vector<Attempt> attempts;
      if (pool_) attempts = pool_->poll();
      for (Attempt& attempt : attempts) answer(attempt);
      if (message || !attempts.empty()) patience = {};
      if (!message) patience.wait();
    }
  }

 private:
  void begin(Archive& content) {
    Job job;
    content(job.id);
    content.resizable(job.x);
    Attempt attempt{.id = job.id};
    try {
      if (pool_) return pool_->submit({job});
      attempt = attempt_job(task_, caller_, job);
    } catch (...) {
      attempt.error = std::current_exception();  // No thread could be started.
    }
    answer(attempt);
  }

  void answer(Attempt& attempt) {
    bool failed = attempt.error != nullptr;
    if (failed) errors_[attempt.id] = attempt.error;
    Archive content;
    content(attempt.id, attempt.seconds, failed);
    outcome_state(content, attempt.outcome);
    channel_.send(0, Channel::Tag::outcome, content);
  }

  Channel& channel_;
  const Task& task_;
  Caller caller_;
  std::optional<ThreadPool> pool_;
  std::map<std::int64_t, std::exception_ptr> errors_;
};

}  // namespace detail
}  // namespace evenstep
