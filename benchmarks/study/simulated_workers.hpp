#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <map>
#include <vector>

#include <evenstep/samplers/mersenne_twister.hpp>

#include "registry/task.hpp"
#include "results/timed_study.hpp"
#include "results/trial.hpp"

namespace evenstep::bench {

/// Workers in simulated time, for one trial. An evaluation takes a log-normal time with median 1, and the
/// optimizer takes none. The function is called when an evaluation ends, so a trial counts them in that
/// order.
class SimulatedWorkers {
 public:
  struct Options {
    int count = 8;
    /// The standard deviation of the logarithm of the times.
    double sigma = 1;
    /// Whether each batch of `ask` is told whole before the next, in place of `ask_one` and `tell_one`.
    bool waiting = false;
  };

  explicit SimulatedWorkers(const Options& options) : options_(options) {}

  /// Has the task's searches run here, one after the other. The times follow `seed`.
  void take_over(Task& task, std::uint64_t seed);

  /// Of the trial that ran here.
  Timeline timeline(const Trial& trial) const;

 private:
  void run_asynchronously(const Task& task, AnyOptimizer& optimizer);
  void run_in_batches(const Task& task, AnyOptimizer& optimizer);

  bool has_free_worker() const { return std::ssize(running_) < options_.count; }
  void start(evenstep::Trial point);
  /// Moves the clock to the next end of an evaluation, and gives its point.
  evenstep::Trial await();

  Options options_;
  MersenneTwister normals_{1};
  std::multimap<double, evenstep::Trial> running_;  // By the time at which they end.
  Sample arrivals_;
  double now_ = 0;
  double busy_ = 0;  // Summed over the workers.
};

}  // namespace evenstep::bench
