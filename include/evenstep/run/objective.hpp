#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/vector_argument.hpp>

namespace evenstep {
namespace detail {

template <typename F, typename Point, typename Value>
concept Maps = requires(F& function, const Point& x) {
  std::declval<void(const Value&)>()(function(x));
};

/// F takes a point in one of its forms, and gives a Value.
template <typename F, typename Value>
concept PointFunction = Maps<F, Eigen::VectorXd, Value> || Maps<F, std::span<const double>, Value> ||
    Maps<F, std::vector<double>, Value>;

}  // namespace detail

/// A callable that returns a number and takes `const Eigen::VectorXd&`, `Eigen::Ref<const Eigen::VectorXd>`,
/// `const auto&`, `std::span<const double>` or `const std::vector<double>&`.
template <typename F>
concept Objective = detail::PointFunction<F, double>;

/// A callable that takes a point as an objective does, and returns an Eigen vector or a std::vector<double>.
template <typename G>
concept Constraints = detail::PointFunction<G, VectorArgument>;

/// An objective with inequality constraints; see `constrained`.
template <Objective F, Constraints G>
struct Constrained {
  F objective;
  G constraints;
};

/// Minimize f where every entry of g(x) is <= 0. One evaluation is one call of each. Named callables are held
/// by reference, and temporary ones by value.
template <Objective F, Constraints G>
Constrained<F, G> constrained(F&& f, G&& g) {
  return {std::forward<F>(f), std::forward<G>(g)};
}

/// A callable that takes `const Eigen::MatrixXd&`, with one point in each column, and returns their values as
/// an Eigen vector or a std::vector<double>.
template <typename F>
concept BatchObjective = detail::Maps<F, Eigen::MatrixXd, VectorArgument>;

/// A callable that takes the same matrix, and returns a matrix with one column of constraints for each point.
template <typename G>
concept BatchConstraints = detail::Maps<G, Eigen::MatrixXd, Eigen::MatrixXd>;

namespace detail {

struct NoConstraints {
  Eigen::MatrixXd operator()(const Eigen::MatrixXd& points) const {
    return Eigen::MatrixXd::Zero(0, points.cols());
  }
};

}  // namespace detail

/// An objective that evaluates many points in one call; see `batched`.
template <BatchObjective F, BatchConstraints G = detail::NoConstraints>
struct Batched {
  F objective;
  G constraints;
};

/// Has `minimize` pass all the points that it needs at once, for a pool or a GPU of your own.
template <BatchObjective F>
Batched<F> batched(F&& f) {
  return {std::forward<F>(f), {}};
}

/// The same with constraints.
template <BatchObjective F, BatchConstraints G>
Batched<F, G> batched(F&& f, G&& g) {
  return {std::forward<F>(f), std::forward<G>(g)};
}

namespace detail {

template <BatchObjective F, BatchConstraints G>
void as_batched(const Batched<F, G>& problem);

template <typename P>
concept BatchedProblem = requires(P& problem) {
  detail::as_batched(problem);
};

template <Objective F, Constraints G>
void as_constrained(const Constrained<F, G>& problem);

template <typename P>
concept ConstrainedProblem = requires(P& problem) {
  detail::as_constrained(problem);
};

template <typename P>
concept PointProblem = ConstrainedProblem<P> || Objective<P>;

}  // namespace detail

/// What `minimize` takes.
template <typename P>
concept Problem = detail::BatchedProblem<P> || detail::PointProblem<P>;

namespace detail {

/// Eigen's own assignment makes g++ 12 warn when it sees a std::vector of one number.
inline void copy_into(Eigen::VectorXd& copy, const VectorArgument& values) {
  copy.resize(values.size());
  std::copy_n(values.vector().data(), values.size(), copy.data());
}

/// Evaluates a problem at one point after another, without allocating. Each thread needs its own.
class Caller {
 public:
  explicit Caller(Eigen::Index dimension) : x_(dimension) {}

  template <PointProblem P>
  double evaluate(P& problem, const double* point) {
    for (Eigen::Index i = 0; i < x_.size(); ++i) x_[i] = point[i];
    double value = 0;
    const auto keep_value = [&](const double& result) { value = result; };
    if constexpr (ConstrainedProblem<P>) {
      call<double>(problem.objective, keep_value);
      call<VectorArgument>(problem.constraints, [&](const VectorArgument& g) { copy_into(constraints_, g); });
    } else {
      call<double>(problem, keep_value);
    }
    return value;
  }

  /// The constraints at the last point; empty if the problem has none.
  [[nodiscard]] const Eigen::VectorXd& constraints() const { return constraints_; }

 private:
  template <std::destructible Value, PointFunction<Value> F, std::invocable<const Value&> Sink>
  void call(F& function, const Sink& sink) {
    if constexpr (Maps<F, Eigen::VectorXd, Value>) {
      sink(function(std::as_const(x_)));
    } else if constexpr (Maps<F, std::span<const double>, Value>) {
      const std::span<const double> view(x_.data(), static_cast<std::size_t>(x_.size()));
      sink(function(view));
    } else {
      copy_.assign(x_.begin(), x_.end());
      sink(function(std::as_const(copy_)));
    }
  }

  Eigen::VectorXd x_;
  std::vector<double> copy_;
  Eigen::VectorXd constraints_;
};

template <typename F>
concept NotAProblem = !Problem<F>;

/// A problem without its type. It has one of the two functions, which refer to the problem.
struct Task {
  std::function<double(Caller& caller, const double* x)> point{};
  std::function<void(const Matrix& points, Eigen::VectorXd& values, Matrix& constraints)> batch{};
  bool constrained = false;
};

template <Problem P>
Task task_of(P& problem) {
  if constexpr (BatchedProblem<P>) {
    return {.batch =
                [&problem](const Matrix& columns, Eigen::VectorXd& values, Matrix& constraints) {
                  const Eigen::MatrixXd& points =
                      columns;  // A copy only if the program's matrices are row-major.
                  copy_into(values, problem.objective(points));
                  constraints = problem.constraints(points);
                },
            .constrained = !std::same_as<decltype(problem.constraints), NoConstraints>};
  } else {
    return {.point = [&problem](Caller& caller, const double* x) { return caller.evaluate(problem, x); },
            .constrained = ConstrainedProblem<P>};
  }
}

}  // namespace detail
}  // namespace evenstep
