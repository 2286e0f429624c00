#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>

#include <evenstep/core/domain.hpp>
#include <evenstep/fit/derivative.hpp>
#include <evenstep/fit/error_table.hpp>
#include <evenstep/fit/least_squares.hpp>
#include <evenstep/fit/regression.hpp>
#include <evenstep/fit/student.hpp>
#include <evenstep/shell/mapping.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {
namespace detail {

struct ErrorAnalysisConstants {
  double confidence = 0.95;
  /// A parameter near 0 counts as this many steps in size.
  double least_size = 1e-3;
  /// A parameter is on a bound if moving there changes the residuals by less than this share of their norm,
  /// or if it is within the next share of a step.
  double bound_change = 1e-6;
  double bound_distance = 1e-13;
  /// x is no minimum if the best fit is more than this many standard errors away, and the next share of a
  /// parameter's size. A perfect fit has errors that only reflect rounding.
  double most_offset = 0.5;
  double least_move = 1e-7;
};

/// Linearizes a fit at x: the covariance is s²·(JᵀJ)⁻¹, with s² the sum of squares over the degrees of
/// freedom.
template <Deferred = void>
class ErrorAnalysis {
 public:
  using Function = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

  ErrorAnalysis(Function function, const Domain& domain, const VectorArgument& x)
      : function_(std::move(function)), domain_(domain) {
    Mapping(domain, {.name = "uncertainty", .integers = true, .constraints = true})
        .check("uncertainty: x", x);
    result_.x = x.vector();
  }

  Uncertainty run() {
    const Eigen::Index n = domain_.dimension();
    residuals_ = evaluate(result_.x);
    require(std::isfinite(residuals_.squaredNorm()), "uncertainty: the residuals at x are not all finite");
    Matrix jacobian = Matrix::Zero(residuals_.size(), n);
    Eigen::VectorXd errors = Eigen::VectorXd::Constant(n, infinity);
    for (Eigen::Index i = 0; i < n; ++i) {
      const Derivative::Place place = place_of(i);
      Estimate& estimate = result_.estimates.emplace_back(held(i, place));
      if (estimate != Estimate::undetermined) continue;
      const Derivative derivative([&](double value) { return evaluate_with(i, value); }, residuals_, place);
      const double change = std::min(place.below, place.above) * derivative.slope.norm();
      if (derivative.error < 1 && change < k.bound_change * residuals_.norm()) estimate = on_limit(i);
      if (estimate == Estimate::on_bound) continue;
      jacobian.col(i) = derivative.slope;
      errors[i] = derivative.error;
    }
    summarize(Regression<>(jacobian, errors, residuals_));
    return result_;
  }

 private:
  static constexpr ErrorAnalysisConstants k{};

  Eigen::VectorXd evaluate(const Eigen::VectorXd& x) {
    Eigen::VectorXd residuals = function_(x);
    require(result_.evaluations++ == 0 || residuals.size() == residuals_.size(),
            "uncertainty: an evaluation gave ", residuals.size(), " residuals; it needs ", residuals_.size(),
            ", as before");
    return residuals;
  }

  Eigen::VectorXd evaluate_with(Eigen::Index i, double value) {
    Eigen::VectorXd x = result_.x;
    x[i] = std::clamp(value, domain_.lower()[i], domain_.upper()[i]);
    return evaluate(x);
  }

  [[nodiscard]] Derivative::Place place_of(Eigen::Index i) const {
    const double x = result_.x[i];
    const double step = domain_.step()[i];
    const double size = std::min(std::max(std::abs(x), k.least_size * step), step);
    Derivative::Place place{x, x - domain_.lower()[i], domain_.upper()[i] - x, size,
                            std::max(step, k.least_size * std::abs(x))};
    for (const LinearRow& row : DomainAccess::rows(domain_)) {
      const double slope = row.coefficients[i];
      if (slope == 0) continue;
      const double sum = row.coefficients.dot(result_.x);
      place.below = std::min(place.below, (sum - (slope > 0 ? row.lower : row.upper)) / slope);
      place.above = std::min(place.above, ((slope > 0 ? row.upper : row.lower) - sum) / slope);
    }
    return place;
  }

  /// Why a parameter is not varied; `undetermined`, so far, if it is.
  [[nodiscard]] Estimate held(Eigen::Index i, const Derivative::Place& place) const {
    const bool integer = std::binary_search(domain_.integers().begin(), domain_.integers().end(), i);
    if (integer || domain_.lower()[i] == domain_.upper()[i]) return Estimate::fixed;
    const bool touches = std::min(place.below, place.above) <= k.bound_distance * domain_.step()[i];
    return touches ? on_limit(i) : Estimate::undetermined;
  }

  /// For a parameter that has no room to one side. Along a linear row it could still move, together with
  /// others.
  [[nodiscard]] Estimate on_limit(Eigen::Index i) const {
    const Derivative::Place place = place_of(i);
    const double to_bound = std::min(place.x - domain_.lower()[i], domain_.upper()[i] - place.x);
    require(
        to_bound <= std::max(std::min(place.below, place.above), k.bound_distance * domain_.step()[i]),
        "uncertainty: x[", i,
        "] is held by a linear row of the domain; eliminate a variable with that row, and fit the others");
    return Estimate::on_bound;
  }

  void summarize(const Regression<>& regression) {
    const Eigen::Index n = domain_.dimension();
    Uncertainty& u = result_;
    u.degrees_of_freedom = residuals_.size() - regression.rank;
    require(u.degrees_of_freedom > 0, "uncertainty: ", residuals_.size(),
            " residuals leave no degrees of freedom after ", regression.rank,
            " parameters; the errors need more data, or fewer parameters");
    const double variance = residuals_.squaredNorm() / static_cast<double>(u.degrees_of_freedom);
    const double half_width = student_half_width(u.degrees_of_freedom, k.confidence);
    u.residual_deviation = std::sqrt(variance);
    u.standard_errors = u.lower = u.upper = Eigen::VectorXd::Constant(n, not_a_number);
    u.covariance = u.correlations = Eigen::MatrixXd::Constant(n, n, not_a_number);
    bool moves = false;
    for (Eigen::Index i = 0; i < n; ++i) {
      moves = moves || std::abs(regression.coefficients[i]) >
                           k.least_move * std::max(std::abs(u.x[i]), place_of(i).size);
      if (!regression.determined[static_cast<std::size_t>(i)]) continue;
      u.estimates[static_cast<std::size_t>(i)] = Estimate::determined;
      u.standard_errors[i] = std::sqrt(variance * regression.covariance(i, i));
      u.lower[i] = std::max(u.x[i] - half_width * u.standard_errors[i], domain_.lower()[i]);
      u.upper[i] = std::min(u.x[i] + half_width * u.standard_errors[i], domain_.upper()[i]);
      for (Eigen::Index j = 0; j < n; ++j) {
        if (!regression.determined[static_cast<std::size_t>(j)]) continue;
        u.covariance(i, j) = variance * regression.covariance(i, j);
        u.correlations(i, j) = regression.covariance(i, j) / std::sqrt(regression.covariance(i, i)) /
                               std::sqrt(regression.covariance(j, j));
      }
    }
    u.at_minimum = !moves || regression.explained <= k.most_offset * k.most_offset * variance;
  }

  Function function_;
  const Domain& domain_;
  Eigen::VectorXd residuals_;
  Uncertainty result_;
};

}  // namespace detail

/// The errors of the parameters x that fit best. It takes the residuals to be independent, with one variance,
/// and the model to be nearly linear within the intervals. It calls `residuals` about 4n + 1 times, within
/// the domain.
template <Residuals R, detail::Deferred Void = void>
Uncertainty uncertainty(R&& residuals, const Domain& domain, const VectorArgument& x) {
  const auto function = [&](const Eigen::VectorXd& at) -> Eigen::VectorXd {
    return detail::residuals_at(residuals, at);
  };
  return detail::ErrorAnalysis<Void>(function, domain, x).run();
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
