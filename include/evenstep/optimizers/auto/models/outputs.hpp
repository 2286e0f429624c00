#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/shell/outcomes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// An outcome as one vector y of *outputs*, each of which gets a model: the value, the constraints with the
/// equalities, and the residuals. Each constraint must stay between two limits.
struct Outputs {
  /// A larger number stands for a failure. Its square must not overflow.
  static constexpr double largest = 1e140;

  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  Eigen::Index inequalities;
  Eigen::Index residuals;

  Outputs(const Sizes& sizes, double equality_tolerance)
      : lower(Eigen::VectorXd::Constant(sizes.constraints() + sizes.equalities(), -equality_tolerance)),
        upper(-lower),
        inequalities(sizes.constraints()),
        residuals(sizes.residuals()) {
    std::fill_n(lower.data(), inequalities, -infinity);
    std::fill_n(upper.data(), inequalities, 0.0);
  }

  [[nodiscard]] Eigen::Index constraints() const { return lower.size(); }
  [[nodiscard]] Eigen::Index size() const { return 1 + constraints() + residuals; }

  /// Empty if the outcome is of no use to a model. With one output, that is the whole objective.
  [[nodiscard]] Eigen::VectorXd of(const Outcome& outcome) const {
    if (!(std::abs(total(outcome)) < largest)) return {};
    if (size() == 1) return Eigen::VectorXd::Constant(1, total(outcome));
    Eigen::VectorXd y(size());
    double* next = y.data();
    *next++ = outcome.value;
    for (const double g : outcome.constraints) *next++ = std::max(g, -largest / 2);
    next = std::copy(outcome.equalities.begin(), outcome.equalities.end(), next);
    std::copy(outcome.residuals.begin(), outcome.residuals.end(), next);
    const bool moderate =
        std::all_of(y.begin(), y.end(), [](double entry) { return std::abs(entry) < largest; });
    return moderate ? y : Eigen::VectorXd();
  }

  [[nodiscard]] double objective(const Eigen::VectorXd& y) const {
    return y[0] + y.tail(residuals).squaredNorm();
  }

  /// The weight of each output in the Lagrangian, to first order at y.
  static Eigen::VectorXd lagrangian(const Eigen::VectorXd& y, const Eigen::VectorXd& multipliers) {
    Eigen::VectorXd weights = 2 * y;
    weights[0] = 1;
    std::copy(multipliers.begin(), multipliers.end(), weights.data() + 1);
    return weights;
  }

  /// The Lagrangian's gradient at y.
  static Eigen::VectorXd gradient(const Matrix& jacobian, const Eigen::VectorXd& y,
                                  const Eigen::VectorXd& multipliers) {
    return overlaps(jacobian, lagrangian(y, multipliers));
  }

  /// The size of the value, of each constraint, and of all the residuals together.
  [[nodiscard]] Eigen::VectorXd magnitudes(const Eigen::VectorXd& y) const {
    Eigen::VectorXd sizes(constraints() + 2);
    for (Eigen::Index i = 0; i <= constraints(); ++i) sizes[i] = std::abs(y[i]);
    sizes[constraints() + 1] = y.tail(residuals).norm();
    return sizes;
  }

  /// By how much each constraint is broken, with its limits drawn in by a margin.
  [[nodiscard]] Eigen::VectorXd violations(const Eigen::VectorXd& y, const Eigen::VectorXd& margins) const {
    Eigen::VectorXd amounts(constraints());
    for (Eigen::Index i = 0; i < amounts.size(); ++i)
      amounts[i] = std::max(0.0, std::max(y[1 + i] - upper[i], lower[i] - y[1 + i]) + margins[i]);
    return amounts;
  }
  [[nodiscard]] Eigen::VectorXd violations(const Eigen::VectorXd& y) const {
    return violations(y, Eigen::VectorXd::Zero(constraints()));
  }
  [[nodiscard]] bool feasible(const Eigen::VectorXd& y) const { return violations(y).sum() == 0; }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
