#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/run/objective.hpp>

// Every form of problem is called here, and gives outcomes.
namespace evenstep::detail {

/// Evaluates a problem at one point after another, without allocating. Each thread needs its own.
class Caller {
 public:
  explicit Caller(Eigen::Index dimension) : x_(dimension) {}

  /// The outcome is valid until the next call.
  template <PointProblem P>
  const Outcome& evaluate(P& problem, const double* point) {
    for (Eigen::Index i = 0; i < x_.size(); ++i) x_[i] = point[i];
    if constexpr (ConstrainedProblem<P>) {
      call_objective(problem.objective);
      require(
          PointFunction<decltype(problem.objective), double> || outcome_.constraints.size() == 0,
          "constrained: the objective's Outcome has constraints of its own; return them all from one place");
      call_at<VectorArgument>(problem.constraints, x_, copy_,
                              [&](const VectorArgument& g) { outcome_.constraints.assign(g); });
    } else {
      call_objective(problem);
    }
    return outcome_;
  }

 private:
  template <Objective F>
  void call_objective(F& objective) {
    if constexpr (PointFunction<F, double>) {
      call_at<double>(objective, x_, copy_, [&](const double& value) { outcome_.value = value; });
    } else {
      call_at<Outcome>(objective, x_, copy_, [&](const Outcome& outcome) { outcome_ = outcome; });
    }
  }

  Eigen::VectorXd x_;
  std::vector<double> copy_;
  Outcome outcome_;
};

/// A problem without its type. It has one of the two functions, which refer to the problem.
struct Task {
  std::function<const Outcome&(Caller& caller, const double* x)> point{};
  std::function<void(const Matrix& points, std::vector<Outcome>& outcomes)> batch{};
  /// Whether its type shows that it has constraints, or that it gives numbers alone.
  bool constrained = false;
  bool plain = false;
};

inline void take_values(const VectorArgument& values, std::vector<Outcome>& outcomes) {
  outcomes.resize(static_cast<std::size_t>(values.size()));
  for (Eigen::Index i = 0; Outcome & outcome : outcomes) outcome.value = values[i++];
}

inline void take_constraints(const Matrix& constraints, std::vector<Outcome>& outcomes) {
  require(constraints.cols() == std::ssize(outcomes), "the batch constraints gave ", constraints.cols(),
          " columns for ", outcomes.size(), " points; they must give one for each");
  const auto rows = static_cast<std::size_t>(constraints.rows());
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    outcomes[i].constraints.assign(std::span(constraints.data() + i * rows, rows));
  }
}

template <BatchObjective F, BatchConstraints G>
Task batch_task_of(F& objective, G& constraints) {
  constexpr bool gives_values = Maps<F, Eigen::MatrixXd, VectorArgument>;
  constexpr bool constrained = !std::same_as<std::remove_cv_t<G>, NoConstraints>;
  static_assert(gives_values || !constrained,
                "batched: put the constraints into the outcomes that f returns");
  const auto evaluate = [&objective, &constraints](const Matrix& columns, std::vector<Outcome>& outcomes) {
    const Eigen::MatrixXd& points = columns;  // A copy only if the program's matrices are row-major.
    if constexpr (gives_values) {
      take_values(objective(points), outcomes);
    } else {
      outcomes = objective(points);
    }
    require(std::ssize(outcomes) == points.cols(), "the batch objective gave ", outcomes.size(),
            " values for ", points.cols(), " points; it must give one for each");
    if (constrained) take_constraints(constraints(points), outcomes);
  };
  return {.batch = evaluate, .constrained = constrained, .plain = gives_values && !constrained};
}

template <Problem P>
Task task_of(P& problem) {
  if constexpr (BatchedProblem<P>) {
    return batch_task_of(problem.objective, problem.constraints);
  } else {
    Task task{.point = [&problem](Caller& caller, const double* x) -> const Outcome& {
      return caller.evaluate(problem, x);
    }};
    if constexpr (ConstrainedProblem<P>) {
      task.constrained = true;
    } else {
      task.plain = PointFunction<P, double>;
    }
    return task;
  }
}

}  // namespace evenstep::detail
