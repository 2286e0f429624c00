#pragma once

// `minimize` on several ranks. Only this header needs MPI.

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <exception>
#include <functional>
#include <iostream>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <evenstep/run/complete.hpp>
#include <evenstep/run/default_batch.hpp>
#include <evenstep/run/minimize_auto.hpp>
#include <evenstep/run/mpi/ranks.hpp>

namespace evenstep {
namespace detail {

/// One call of mpi::minimize, on any rank. No exception leaves a step before all ranks have heard of it.
class MpiRun {
 public:
  MpiRun(MPI_Comm communicator, const Task& task, const RunOptions& options)
      : channel_(communicator), task_(task), options_(options) {
    int wanted = 1;
    on_all([&] { wanted = static_cast<int>(checked_threads(options_.threads)); });
    threads_ = channel_.gather(allowed_threads(wanted));
  }

  /// Runs Auto. Where its `batch` is left empty, rank 0 chooses it.
  Result complete(const Domain& domain, AutoOptions auto_options) {
    std::int64_t batch = 0;
    on_all([&] {
      if (channel_.rank() > 0) return;
      batch = auto_options.batch ? std::int64_t{*auto_options.batch}
                                 : default_batch(domain, options_, auto_options, workers());
    });
    batch = std::stoll(channel_.broadcast(std::to_string(batch)));
    if (!auto_options.batch) auto_options.batch = batch;
    std::optional<Auto> optimizer;
    on_all([&] { optimizer.emplace(domain, auto_options); });
    return complete(state_of(*optimizer));
  }

  Result complete(Runnable& optimizer) {
    const int threads = threads_[static_cast<std::size_t>(channel_.rank())];
    if (channel_.size() == 1) {
      Run run(task_, optimizer, options_);
      return threads == 1 ? detail::complete(run, nullptr) : detail::complete(run);
    }
    share_state(optimizer);
    agree();
    if (channel_.rank() == 0) {
      coordinate(optimizer);
    } else {
      error_ = WorkerRank(channel_, task_, optimizer.facts().dimension, threads).serve();
    }
    share_state(optimizer);
    agree();

    Archive sent;
    sent(result_.reason, result_.checkpoint_error, result_.log_error);
    Archive received(channel_.broadcast(sent.bytes()));
    received(result_.reason, result_.checkpoint_error, result_.log_error);
    Result result = optimizer.result(result_.reason);
    result.checkpoint_error = result_.checkpoint_error;
    result.log_error = result_.log_error;
    return result;
  }

 private:
  /// Under MPI_THREAD_SINGLE a process may have only one thread. The run is the same on one, only slower, so
  /// the first rank that has to make do says so, and none refuses.
  int allowed_threads(int wanted) {
    int level = MPI_THREAD_SINGLE;
    MPI_Query_thread(&level);
    const bool evaluates = channel_.rank() > 0 || channel_.size() == 1;
    const bool held_back = evaluates && wanted > 1 && level == MPI_THREAD_SINGLE;
    const std::vector<int> all = channel_.gather(held_back ? 1 : 0);
    if (std::find(all.begin(), all.end(), 1) - all.begin() == channel_.rank()) {
      std::cerr << text(
          "mpi::minimize: threads = ", wanted,
          " needs MPI_Init_thread with MPI_THREAD_FUNNELED or more; going on with one thread\n");
    }
    return held_back ? 1 : wanted;
  }

  [[nodiscard]] std::int64_t workers() const {
    return std::accumulate(threads_.begin() + (channel_.size() > 1 ? 1 : 0), threads_.end(), std::int64_t{0});
  }

  void coordinate(Runnable& optimizer) {
    std::optional<Run> run;
    std::optional<Ranks> ranks;
    std::optional<RemoteFailure> failure;
    guard([&] {
      run.emplace(task_, optimizer, options_);
      ranks.emplace(channel_, threads_, run->limits());
      try {
        result_ = detail::complete(*run, &*ranks);
      } catch (const RemoteFailure& remote) {
        failure = remote;
      }
    });
    if (ranks) ranks->drain();
    for (int rank = 1; rank < channel_.size(); ++rank) {
      std::int64_t blamed = failure && failure->rank == rank ? failure->id : -1;
      Archive content;
      content(blamed);
      channel_.send(rank, Channel::Tag::end, content);
    }
  }

  /// Gives every rank the optimizer of rank 0, which also shows that they were made alike.
  void share_state(Runnable& optimizer) {
    std::string payload;
    if (channel_.rank() == 0) guard([&] { payload = payload_of(optimizer, ""); });
    payload = channel_.broadcast(std::move(payload));
    if (channel_.rank() == 0 || payload.empty()) return;
    guard([&] {
      try {
        restore(optimizer, std::move(payload), "");
      } catch (const OtherRun& difference) {
        refuse("mpi::minimize: the ", difference.name(), " on rank ", channel_.rank(), " must be ",
               difference.stored(), ", as on rank 0");
      }
    });
  }

  void guard(const std::function<void()>& step) {
    try {
      step();
    } catch (...) {
      if (!error_) error_ = std::current_exception();
    }
  }

  void on_all(const std::function<void()>& step) {
    guard(step);
    agree();
  }

  /// Throws on every rank if any has an exception.
  void agree() {
    const std::vector<int> failed = channel_.gather(error_ ? 1 : 0);
    const auto first = static_cast<int>(std::find(failed.begin(), failed.end(), 1) - failed.begin());
    if (first == channel_.size()) return;
    const std::string what = channel_.broadcast(error_ ? describe_error() : "", first);
    if (error_) std::rethrow_exception(error_);
    throw mpi::RemoteError(first, what);
  }

  [[nodiscard]] std::string describe_error() const {
    try {
      std::rethrow_exception(error_);
    } catch (const std::exception& error) {
      return error.what();
    } catch (...) {
      return "something that is not a std::exception";
    }
  }

  Channel channel_;
  const Task& task_;
  const RunOptions& options_;
  std::vector<int> threads_;  // Of each rank.
  Result result_;
  std::exception_ptr error_;
};

}  // namespace detail

namespace mpi {

/// Every rank makes this call, with an optimizer made alike, and gets the result and the optimizer's final
/// state. Rank 0 coordinates by its own options, and the others evaluate, each on its own `threads`. A single
/// rank does both.
template <detail::PointProblem P, Optimizer O>
Result minimize(MPI_Comm communicator, P&& problem, O& optimizer, const RunOptions& options = {}) {
  const detail::Task task = detail::task_of(problem);
  return detail::MpiRun(communicator, task, options).complete(detail::state_of(optimizer));
}

/// The same with Auto, whose `batch` is by default the number of workers: the threads of all ranks that
/// evaluate.
template <detail::PointProblem P>
Result minimize(MPI_Comm communicator, P&& problem, const Domain& domain, const RunOptions& options = {},
                AutoOptions auto_options = {}) {
  const detail::Task task = detail::task_of(problem);
  return detail::MpiRun(communicator, task, options).complete(domain, auto_options);
}

}  // namespace mpi
}  // namespace evenstep
