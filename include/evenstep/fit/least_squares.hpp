#pragma once

#include <Eigen/Core>
#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

#include <evenstep/core/outcome.hpp>
#include <evenstep/run/objective.hpp>

namespace evenstep {

/// A callable that takes a point as an objective does, and returns model minus data as an Eigen vector or a
/// std::vector<double>.
template <typename R>
concept Residuals = detail::PointFunction<R, VectorArgument>;

namespace detail {

template <Residuals R>
Values residuals_at(R& residuals, const Eigen::VectorXd& x) {
  Values values;
  std::vector<double> scratch;
  call_at<VectorArgument>(residuals, x, scratch, [&](const VectorArgument& given) { values.assign(given); });
  // An empty sum would pass for a perfect fit.
  require(values.size() > 0, "the function gave no residuals; where it fails, it must give them as NaN");
  return values;
}

}  // namespace detail

/// An objective that gives residuals; see `least_squares`.
template <Residuals R>
struct LeastSquares {
  mutable std::conditional_t<std::is_reference_v<R>, std::reference_wrapper<std::remove_reference_t<R>>, R>
      residuals;

  Outcome operator()(const Eigen::VectorXd& x) const {
    return {.residuals = detail::residuals_at(static_cast<R&>(residuals), x)};
  }
};

/// Minimize the sum of the squares of residuals(x). A named callable is held by reference, and a temporary
/// one by value.
template <Residuals R>
LeastSquares<R> least_squares(R&& residuals) {
  return {std::forward<R>(residuals)};
}

}  // namespace evenstep
