#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <tuple>
#include <vector>

#include <evenstep/optimizers/auto/models/ball_program.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/constraint_backoff.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/outcome_model.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/sqp_step.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct SqpSubproblemConstants {
  /// The most quadratic programs for one step. They end once the step changes by less than the next share.
  double most_rounds = 5;
  double settled_change = 1e-3;
  /// The share of the radius that may go to regaining feasibility. The rest serves the objective.
  double normal_share = 0.8;
  /// Limits that had to be relaxed by more than this many radii are relaxed by that much more, to leave room
  /// for rounding.
  double least_relaxation = 1e-9;
  /// A constraint's scale is its slope and this share of its value, since a slope can vanish.
  double value_share = 0.01;
  /// The weight of a violation over its multiplier. Above 1, the least merit is feasible.
  double weight_ratio = 1.5;
  /// The penalty is at least this share of the objective's slope, and the next multiple of what the step
  /// needs to be a gain.
  double least_penalty = 0.5;
  double penalty_ratio = 2;
};

/// Minimizes the model of the objective subject to those of the constraints, within the walls and the unit
/// ball.
///
/// Each round linearizes the constraints at the last round's step, finds the point near enough that breaks
/// them least, relaxes them to that (Byrd 1987, Omojokun 1989; Nocedal and Wright 2006, section 18.5), and
/// solves a quadratic program on the Lagrangian's Hessian, with its curvatures made positive. The first round
/// is a plain step of SQP, or of Gauss and Newton. The later ones cost no evaluation, and bend it along the
/// curvature that the models have.
///
/// A value alone needs one round, and where no wall is in the way its negative curvatures stay as they are.
class SqpSubproblem {
 public:
  SqpSubproblem(const OutcomeModel& model, const Outputs& outputs, const Halfspaces& walls)
      : model_(model), outputs_(outputs), walls_(walls), merit_(outputs.constraints()) {}

  /// `length` is that of the ball's radius in the backoff's units.
  SqpStep solve(const Eigen::VectorXd& multipliers, const ConstraintBackoff& backoff, double length) {
    eigen_assert(multipliers.size() == outputs_.constraints() && model_.centre().size() == outputs_.size());
    SqpStep step(model_.jacobian().cols(), outputs_);
    step.predicted = model_.centre();
    step.multipliers = multipliers;
    slope_ = gradient(model_.jacobian(), step.predicted).norm();
    for (Eigen::Index i = 0; i < outputs_.constraints(); ++i)
      merit_.scales[i] =
          normal(model_.jacobian(), i).norm() + k.value_share * std::abs(step.predicted[1 + i]) + tiny;
    merit_.margins = backoff.margins(outputs_, 0, merit_.scales);
    improve(step, model_.jacobian());
    merit_.margins = backoff.margins(outputs_, length * step.s.norm(), step.s.norm() * merit_.scales);
    std::vector<SqpStep> steps{step};
    for (bool settled = outputs_.size() == 1;
         !settled && static_cast<double>(steps.size()) < k.most_rounds;) {
      improve(step, model_.jacobian_at(step.s));
      settled = (step.s - steps.back().s).norm() <= k.settled_change * step.s.norm();
      steps.push_back(step);
    }
    set_penalties(steps);
    step = least(steps, [&](const Eigen::VectorXd& y) { return merit_(outputs_, y); });
    step.merit = merit_;
    return step;
  }

  /// After `solve`: the Lagrangian's curvatures, the shift that the ball added to them, and the objective's
  /// slope.
  [[nodiscard]] const SymmetricEigen& curvature() const { return curvature_; }
  [[nodiscard]] double shift() const { return shift_; }
  [[nodiscard]] double slope() const { return slope_; }

  /// The objective's gradient, less what presses on the limits.
  [[nodiscard]] const Eigen::VectorXd& free_gradient() const { return free_gradient_; }

 private:
  static constexpr SqpSubproblemConstants k{};

  /// One limit of a constraint.
  struct Side {
    Eigen::Index constraint;
    double sign;
  };

  /// The latest of the steps whose predictions measure least.
  template <std::invocable<const Eigen::VectorXd&> Measure>
  static const SqpStep& least(const std::vector<SqpStep>& steps, const Measure& measure) {
    const SqpStep* best = steps.data();
    for (const SqpStep& step : steps)
      best = measure(step.predicted) <= measure(best->predicted) ? &step : best;
    return *best;
  }

  static Eigen::VectorXd normal(const Matrix& jacobian, Eigen::Index constraint) {
    return jacobian.row(1 + constraint).transpose();
  }

  /// Of the objective.
  [[nodiscard]] Eigen::VectorXd gradient(const Matrix& jacobian, const Eigen::VectorXd& y) const {
    return Outputs::gradient(jacobian, y, Eigen::VectorXd::Zero(outputs_.constraints()));
  }

  /// The linearized constraints, whose sides it lists, and then the walls. Of both, only those that the ball
  /// meets.
  Halfspaces linearize(const SqpStep& step, const Matrix& jacobian, std::vector<Side>& sides) const {
    const Eigen::Index most = 2 * outputs_.constraints() + walls_.offsets.size();
    Halfspaces all{Matrix(step.s.size(), most), Eigen::VectorXd(most)};
    Eigen::Index count = 0;
    const auto add = [&](const Eigen::VectorXd& outward, double offset) {
      if (!(offset < (1 + BallSolution::slack) * outward.norm())) return false;
      all.normals.col(count) = outward;
      all.offsets[count++] = offset;
      return true;
    };
    for (Eigen::Index i = 0; i < outputs_.constraints(); ++i) {
      for (const double sign : {1.0, -1.0}) {
        const double room = sign * ((sign > 0 ? outputs_.upper : outputs_.lower)[i] - step.predicted[1 + i]);
        if (room == infinity) continue;
        const Eigen::VectorXd outward = normal(jacobian, i) * sign / merit_.scales[i];
        if (add(outward, (room - merit_.margins[i]) / merit_.scales[i] + outward.dot(step.s)))
          sides.push_back({i, sign});
      }
    }
    for (Eigen::Index j = 0; j < walls_.offsets.size(); ++j) add(walls_.normals.col(j), walls_.offsets[j]);
    return {all.normals.leftCols(count), all.offsets.head(count)};
  }

  /// Of the quadratic with the Lagrangian's curvature, and with these slopes at `from`.
  [[nodiscard]] BallSolution least_point(const Eigen::VectorXd& slopes, const Eigen::VectorXd& from,
                                         const Halfspaces& limits) const {
    if (outputs_.size() == 1) {
      BallSolution free{.multipliers = Eigen::VectorXd::Zero(limits.offsets.size()), .solved = true};
      std::tie(free.s, free.shift) = least_in_ball(curvature_, slopes);
      if (limits.contains(free.s)) return free;
    }
    SymmetricEigen convex = curvature_.convex(0);
    const Eigen::VectorXd rise = convex.values.cwiseProduct(overlaps(convex.vectors, from).col(0));
    return least_in_halfspaces(convex, slopes - product(convex.vectors, rise).col(0), limits, shift_);
  }

  /// One round.
  void improve(SqpStep& step, const Matrix& jacobian) {
    std::vector<Side> sides;
    Halfspaces limits = linearize(step, jacobian, sides);
    const Eigen::VectorXd normal_step = least_violation(limits, std::ssize(sides), k.normal_share);
    step.relaxed = false;
    for (Eigen::Index j = 0; j < std::ssize(sides); ++j) {
      const double violation = std::max(limits.normals.col(j).dot(normal_step) - limits.offsets[j], 0.0);
      step.relaxed = step.relaxed || violation > k.least_relaxation;
      limits.offsets[j] += violation + (violation > k.least_relaxation ? k.least_relaxation : 0);
    }

    const Matrix fit = jacobian.bottomRows(outputs_.residuals);
    Matrix hessian = model_.hessian(step.lagrangian());
    hessian += 2 * overlaps(fit, fit);
    curvature_ = SymmetricEigen(hessian);
    const Eigen::VectorXd slopes = gradient(jacobian, step.predicted);
    const BallSolution solution = least_point(slopes, step.s, limits);
    const bool solved = solution.solved && std::isfinite(solution.s.sum());
    step.s = walls_.nearest(solved ? solution.s : normal_step);
    step.predicted = model_.at(step.s);
    free_gradient_ = slopes;
    if (!solved) return;
    free_gradient_ += product(limits.normals, solution.multipliers);
    shift_ = solution.shift;
    step.multipliers.setZero();
    for (Eigen::Index j = 0; const auto [i, sign] : sides)
      step.multipliers[i] += sign * solution.multipliers[j++] / merit_.scales[i];
  }

  void set_penalties(const std::vector<SqpStep>& steps) {
    merit_.weights = k.weight_ratio * steps.back().multipliers.cwiseAbs();
    const auto distance = [&](const Eigen::VectorXd& y) {
      return merit_.distance(outputs_.violations(y, merit_.margins));
    };
    const Eigen::VectorXd& nearest = least(steps, distance).predicted;
    const double closer = distance(model_.centre()) - distance(nearest);
    const double loss = merit_(outputs_, nearest) - merit_(outputs_, model_.centre());
    merit_.penalty =
        std::max(slope_ > 0 ? k.least_penalty * slope_ : 1, closer > 0 ? k.penalty_ratio * loss / closer : 0);
  }

  const OutcomeModel& model_;
  const Outputs& outputs_;
  const Halfspaces& walls_;
  Merit merit_;
  SymmetricEigen curvature_{Matrix()};
  Eigen::VectorXd free_gradient_;
  double shift_ = 0;
  double slope_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
