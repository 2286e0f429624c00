#pragma once

#include <Eigen/Core>
#include <chrono>
#include <optional>
#include <stop_token>
#include <vector>

#include <evenstep/core/integers.hpp>
#include <evenstep/core/iteration.hpp>

namespace evenstep {

struct RunOptions {
  /// The most calls of the objective, counted over the optimizer's whole life. By default 10,000 per
  /// variable.
  std::optional<Count> max_evaluations{};
  /// Stop at the first value at or below this.
  std::optional<double> target{};
  /// Start no evaluation after this time, counted from the call of `minimize`.
  std::optional<std::chrono::duration<double>> max_time{};
  /// Sees the run after each iteration, and may stop it.
  Observer observer{};
  /// Lets another thread stop the run. Evaluations that have begun are finished.
  std::stop_token stop_token{};
  /// Known good points, which a fresh optimizer evaluates first.
  std::vector<Eigen::VectorXd> inject{};
};

}  // namespace evenstep
