#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <evenstep/core/outcome.hpp>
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

/// Calls it with x in the form that it takes, and passes what it gives to the sink.
template <std::destructible Value, PointFunction<Value> F, std::invocable<const Value&> Sink>
void call_at(F& function, const Eigen::VectorXd& x, std::vector<double>& scratch, const Sink& sink) {
  if constexpr (Maps<F, Eigen::VectorXd, Value>) {
    sink(function(x));
  } else if constexpr (Maps<F, std::span<const double>, Value>) {
    const std::span<const double> view(x.data(), static_cast<std::size_t>(x.size()));
    sink(function(view));
  } else {
    scratch.assign(x.begin(), x.end());
    sink(function(std::as_const(scratch)));
  }
}

}  // namespace detail

/// A callable that returns a number or an Outcome, and takes `const Eigen::VectorXd&`, `Eigen::Ref<const
/// Eigen::VectorXd>`, `const auto&`, `std::span<const double>` or `const std::vector<double>&`.
template <typename F>
concept Objective = detail::PointFunction<F, double> || detail::PointFunction<F, Outcome>;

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
/// an Eigen vector or a std::vector<double>, or a std::vector<Outcome>.
template <typename F>
concept BatchObjective = detail::Maps<F, Eigen::MatrixXd, VectorArgument> ||
    detail::Maps<F, Eigen::MatrixXd, std::vector<Outcome>>;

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

template <typename F>
concept NotAProblem = !Problem<F>;

}  // namespace detail
}  // namespace evenstep
