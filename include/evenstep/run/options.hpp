#pragma once

#include <Eigen/Core>
#include <chrono>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <evenstep/core/integers.hpp>
#include <evenstep/core/iteration.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/core/vector_argument.hpp>
#include <evenstep/run/stop_token.hpp>

namespace evenstep {

/// Points in an options struct: a braced list of vectors of any kind, such as `{x0, {4, 4}}`, or a
/// std::vector of them.
class PointList {
 public:
  PointList() = default;
  PointList(std::initializer_list<VectorArgument> points) {
    for (const VectorArgument& x : points) push_back(x);
  }
  PointList(std::vector<Eigen::VectorXd> points) : points_(std::move(points)) {}
  PointList(const std::vector<std::vector<double>>& points) {
    for (const std::vector<double>& x : points) push_back(x);
  }

  void push_back(const VectorArgument& x) { points_.emplace_back(x.vector()); }
  [[nodiscard]] std::vector<Eigen::VectorXd>::const_iterator begin() const { return points_.begin(); }
  [[nodiscard]] std::vector<Eigen::VectorXd>::const_iterator end() const { return points_.end(); }

 private:
  std::vector<Eigen::VectorXd> points_;
};

struct RunOptions {
  /// The most calls of the objective, counted over the optimizer's whole life. By default 10,000 per
  /// variable.
  std::optional<Count> max_evaluations{};
  /// Stop at the first value at or below this.
  std::optional<double> target{};
  /// Start no evaluation after this time, counted from the call of `minimize`.
  std::optional<std::chrono::duration<double>> max_time{};
  /// How many points are evaluated at once, up to 4,096. Above 1, the objective must be safe for that.
  Count threads = 1;
  /// A file in which the run is saved as it goes. If it is there, the run goes on from it.
  std::filesystem::path checkpoint{};
  /// Your name for the objective and its data. A checkpoint with another label is refused.
  std::string checkpoint_label{};
  /// Sees the run after each iteration, on the calling thread, and may stop it.
  Observer observer{};
  /// Lets another thread stop the run. Evaluations that have begun are finished. It is a std::stop_token
  /// wherever the standard library has one.
  StopToken stop_token{};
  /// Known good points, to be evaluated first. One that an earlier call gave this run is passed over.
  PointList inject{};
  /// A CSV file that gets a row as each evaluation ends. If it is there, the rows are added to it.
  std::filesystem::path log{};
  /// Evaluations from before, such as those of `read_log`. They are used, but neither evaluated nor counted.
  std::vector<Evaluation> known{};
  /// Gives a free worker its next point at once, without waiting for the others. The run then depends on the
  /// order in which evaluations end.
  bool asynchronous = false;
};

namespace detail {

inline Eigen::Index checked_threads(Count threads) {
  return checked_size("RunOptions", "threads", threads, 1, 1, 4096);
}

}  // namespace detail
}  // namespace evenstep
