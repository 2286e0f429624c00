#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <evenstep/core/domain_access.hpp>
#include <evenstep/fit/derivative.hpp>
#include <evenstep/fit/error_table.hpp>
#include <evenstep/fit/regression.hpp>
#include <evenstep/fit/student.hpp>
#include <evenstep/shell/mapping.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct ErrorAnalysisConstants {
  double confidence = 0.95;
  /// A parameter near 0 counts as this many steps in size, and one far from 0 as the next share of itself.
  double least_size = 1e-3;
  double least_relative_size = 1e-8;
  /// A size that differs from that by this factor is worth a second try.
  double other_size = 10;
  /// A change in the residuals below this share of their norm is none.
  double least_change = 1e-6;
  /// A parameter is on a bound if moving there makes no change, and it is within this many steps.
  double bound_distance = 1e-3;
  /// The relative error above which a derivative is rough.
  double most_error = 0.05;
  /// x is no minimum if the best fit is more than this many standard errors away, unless a change in every
  /// parameter by the next share does as much. A perfect fit has errors that only reflect rounding.
  double most_offset = 0.5;
  double least_move = 1e-11;
};

/// Linearizes a fit at x: the covariance is s²·(JᵀJ)⁻¹, with s² the sum of squares over the degrees of
/// freedom. It works on the coordinates, and turns logarithms back into values at the end.
class ErrorAnalysis {
 public:
  using Function = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

  ErrorAnalysis(Function function, const Domain& domain, const VectorArgument& x)
      : function_(std::move(function)), domain_(domain) {
    Mapping(domain, {.name = "uncertainty", .integers = true, .categories = true, .constraints = true})
        .check("uncertainty: x", x);
    result_.x = centre_ = x.vector();
    result_.names = domain.names();
    for (const Eigen::Index i : domain.logarithmic()) centre_[i] = std::log(x[i]);
  }

  Uncertainty run() {
    const Eigen::Index n = domain_.dimension();
    residuals_ = evaluate(result_.x);
    require(std::isfinite(residuals_.squaredNorm()), "uncertainty: the residuals at x are not all finite");
    jacobian_ = Matrix::Zero(residuals_.size(), n);
    errors_ = Eigen::VectorXd::Constant(n, infinity);
    for (Eigen::Index i = 0; i < n; ++i) result_.estimates.push_back(examine(i));
    const Regression held = regress();
    // A bound holds nothing if the others can make up for a move away from it.
    std::vector<Estimate> estimates = result_.estimates;
    double gain = held.explained;
    for (Eigen::Index i = 0; i < n; ++i) {
      if (estimate(i) != Estimate::on_bound || !(errors_[i] < k.most_error)) continue;
      const Regression freed = regress(i);
      const Derivative::Place place = place_of(i);
      if (freed.rank <= held.rank) {
        estimates[static_cast<std::size_t>(i)] = Estimate::undetermined;
      } else if ((freed.coefficients[i] < 0) == (place.below < place.above)) {
        gain = std::max(gain, freed.explained);
      }
    }
    const bool same = std::exchange(result_.estimates, estimates) == estimates;
    summarize(same ? held : regress());
    Eigen::VectorXd sizes = centre_.cwiseAbs();
    for (const Eigen::Index i : domain_.logarithmic()) sizes[i] += 1;  // The value's own rounding.
    const double rounding = k.least_move * squared_lengths(jacobian_).cwiseSqrt().dot(sizes);
    result_.at_minimum = std::sqrt(gain) <= std::max(k.most_offset * result_.residual_deviation, rounding);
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

  [[nodiscard]] Scale scale(Eigen::Index i) const { return DomainAccess::scale(domain_, i); }

  /// The value of a parameter at coordinate t, within its bounds.
  [[nodiscard]] double value_at(Eigen::Index i, double t) const {
    return std::clamp(scale(i).value(t), domain_.lower()[i], domain_.upper()[i]);
  }

  /// How far a coordinate is from its bounds.
  [[nodiscard]] double room_below(Eigen::Index i) const {
    return centre_[i] - scale(i).coordinate(domain_.lower()[i]);
  }
  [[nodiscard]] double room_above(Eigen::Index i) const {
    return scale(i).coordinate(domain_.upper()[i]) - centre_[i];
  }

  Eigen::VectorXd evaluate_with(Eigen::Index i, double t) {
    Eigen::VectorXd x = result_.x;
    x[i] = value_at(i, t);
    return evaluate(x);
  }

  [[nodiscard]] Derivative::Place place_of(Eigen::Index i) const {
    const double x = centre_[i];
    const double step = DomainAccess::coordinate_step(domain_, i);
    const double size =
        std::max(std::clamp(std::abs(x), k.least_size * step, step), k.least_relative_size * std::abs(x));
    Derivative::Place place{x, room_below(i), room_above(i), size,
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

  /// The domain's step may say nothing of a parameter, as in a very wide box. Then its own size may.
  Derivative differentiate(Eigen::Index i, Derivative::Place place) {
    const auto along = [&](double value) { return evaluate_with(i, value); };
    Derivative first(along, residuals_, place);
    const double ratio = std::abs(place.x) / place.size;
    if (first.accurate() || ratio == 0 || std::max(ratio, 1 / ratio) < k.other_size) return first;
    place.size = place.longest = std::abs(place.x);
    Derivative second(along, residuals_, place);
    first.effect = second.effect = std::fmax(first.effect, second.effect);
    return second.error < first.error ? second : first;
  }

  /// Fills in a column of the Jacobian. A parameter that is free to move is `undetermined`, so far.
  Estimate examine(Eigen::Index i) {
    const bool integer = std::binary_search(domain_.integers().begin(), domain_.integers().end(), i);
    if (integer || domain_.lower()[i] == domain_.upper()[i]) return Estimate::fixed;
    const Derivative::Place place = place_of(i);
    const Derivative derivative = differentiate(i, place);
    jacobian_.col(i) = derivative.slope;
    errors_[i] = derivative.error;
    const double no_change = k.least_change * residuals_.norm();
    const auto touches = [&](double room) {
      return room <= 0 || (room <= k.bound_distance * DomainAccess::coordinate_step(domain_, i) &&
                           derivative.error < 1 && room * derivative.slope.norm() < no_change);
    };
    if (touches(std::min(room_below(i), room_above(i)))) return Estimate::on_bound;
    // Along a linear row it could still move, together with others.
    require_of(
        domain_.names(), i, !touches(std::min(place.below, place.above)), "uncertainty: x[", i,
        "] is held by a linear row of the domain; eliminate a variable with that row, and fit the others");
    if (derivative.error > k.most_error && !(derivative.effect <= no_change)) result_.rough = true;
    return Estimate::undetermined;
  }

  Estimate& estimate(Eigen::Index i) { return result_.estimates[static_cast<std::size_t>(i)]; }

  /// On the parameters that are not on a bound, and on `freed`.
  Regression regress(Eigen::Index freed = -1) {
    Eigen::VectorXd errors = errors_;
    for (Eigen::Index i = 0; i < errors.size(); ++i) {
      if (estimate(i) == Estimate::on_bound && i != freed) errors[i] = infinity;
    }
    return {jacobian_, errors, residuals_};
  }

  void summarize(const Regression& regression) {
    const Eigen::Index n = domain_.dimension();
    Uncertainty& u = result_;
    u.degrees_of_freedom = residuals_.size() - regression.rank;
    require(u.degrees_of_freedom > 0, "uncertainty: ", residuals_.size(),
            " residuals leave no degrees of freedom after ", regression.rank,
            " parameters; the errors need more data, or fewer parameters");
    const double variance = residuals_.squaredNorm() / static_cast<double>(u.degrees_of_freedom);
    const double half_width = student_half_width(u.degrees_of_freedom, k.confidence);
    const auto slope = [&](Eigen::Index i) { return scale(i).logarithmic ? u.x[i] : 1; };
    u.residual_deviation = std::sqrt(variance);
    u.standard_errors = u.lower = u.upper = Eigen::VectorXd::Constant(n, not_a_number);
    u.covariance = u.correlations = Eigen::MatrixXd::Constant(n, n, not_a_number);
    for (Eigen::Index i = 0; i < n; ++i) {
      if (!regression.determined[static_cast<std::size_t>(i)]) continue;
      estimate(i) = Estimate::determined;
      const double error = std::sqrt(variance * regression.covariance(i, i));
      u.standard_errors[i] = slope(i) * error;
      u.lower[i] = value_at(i, centre_[i] - half_width * error);
      u.upper[i] = value_at(i, centre_[i] + half_width * error);
      for (Eigen::Index j = 0; j < n; ++j) {
        if (!regression.determined[static_cast<std::size_t>(j)]) continue;
        u.covariance(i, j) = variance * regression.covariance(i, j) * (slope(i) * slope(j));
        u.correlations(i, j) = regression.covariance(i, j) / std::sqrt(regression.covariance(i, i)) /
                               std::sqrt(regression.covariance(j, j));
      }
    }
  }

  Function function_;
  const Domain& domain_;
  Eigen::VectorXd centre_;  // The coordinates of x.
  Eigen::VectorXd residuals_;
  Matrix jacobian_;
  Eigen::VectorXd errors_;  // Of its columns.
  Uncertainty result_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
