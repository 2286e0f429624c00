#include "study/simulated_workers.hpp"

#include <cmath>
#include <optional>
#include <utility>

namespace evenstep::bench {

void SimulatedWorkers::take_over(Task& task, std::uint64_t seed) {
  normals_ = MersenneTwister(1, seed);
  task.workers = options_.count;
  task.drive = [this](const Task& current, AnyOptimizer& optimizer) {
    options_.waiting ? run_in_batches(current, optimizer) : run_asynchronously(current, optimizer);
  };
}

Timeline SimulatedWorkers::timeline(const Trial& trial) const {
  Timeline timeline{.end = now_, .busy = busy_ / options_.count};
  for (const Improvement& step : trial.history) {
    timeline.improvements.push_back(arrivals_.at(static_cast<std::size_t>(step.evaluation - 1)));
  }
  return timeline;
}

// An optimizer that has stopped is asked no more, but is told what is still out.
void SimulatedWorkers::run_asynchronously(const Task& task, AnyOptimizer& optimizer) {
  while (!task.finished()) {
    while (has_free_worker() && !optimizer.stop_reason()) {
      std::optional<evenstep::Trial> point = optimizer.ask_one();
      if (!point) break;
      start(std::move(*point));
    }
    if (running_.empty()) return;
    const auto [id, x] = await();
    optimizer.tell_one(id, task.outcome(x));
  }
}

// As on threads, each worker that falls free takes the next point of the batch.
void SimulatedWorkers::run_in_batches(const Task& task, AnyOptimizer& optimizer) {
  while (!task.finished() && !optimizer.stop_reason()) {
    const Eigen::MatrixXd points = optimizer.ask();
    std::vector<Outcome> outcomes(static_cast<std::size_t>(points.cols()));
    for (Eigen::Index next = 0; next < points.cols() || !running_.empty();) {
      for (; next < points.cols() && has_free_worker(); ++next) start({next, points.col(next)});
      const auto [place, x] = await();
      outcomes[static_cast<std::size_t>(place)] = task.outcome(x);
      if (task.finished()) return;
    }
    for (const Outcome& outcome : outcomes) optimizer.tell(outcome);
  }
}

void SimulatedWorkers::start(evenstep::Trial point) {
  Eigen::Matrix<double, 1, 1> z;
  normals_.normal(z);
  running_.emplace(now_ + std::exp(options_.sigma * z[0]), std::move(point));
}

evenstep::Trial SimulatedWorkers::await() {
  const double end = running_.begin()->first;
  busy_ += static_cast<double>(running_.size()) * (end - now_);
  now_ = end;
  arrivals_.push_back(now_);
  return std::move(running_.extract(running_.begin()).mapped());
}

}  // namespace evenstep::bench
