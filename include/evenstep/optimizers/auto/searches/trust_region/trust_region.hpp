#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/models/nearest.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/constraint_backoff.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/model_region.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/outcome_model.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/sqp_step.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/sqp_subproblem.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/step_control.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/zero_residuals.hpp>
#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct TrustRegionConstants {
  /// There is nothing to gain below this share of the value, or the next of the noise.
  double least_gain = 1e-13;
  double noise_share = 0.3;
  /// A value may be 0 at its minimum, so a step of this many first steps is the last too.
  double least_step = 1e-9;
  /// The rounding of a value, as a share of it. A coordinate is rounded as if it had at least the next size.
  double rounding = 1e-15;
  double least_size = 0.01;
  /// It has stalled when the region is narrower than this share of the least step, or of the least noise
  /// length.
  double least_radius = 0.01;
  /// It also stalls after this many evaluations for each variable in which no step could meet the
  /// constraints.
  double most_infeasible = 15;
  /// It gives up after this many evaluations for each variable and worker. It also does when, after the next
  /// number for each variable, its plans have taken the last number of nanoseconds for each. Those are
  /// counted rather than clocked, so that runs repeat.
  double most_evaluations = 500;
  double untimed_evaluations = 100;
  double allowance = 3e7;
  /// When it begins from evaluations that were made elsewhere, it first fits this many times to learn the
  /// roughness.
  int first_fits = 6;
};

/// A derivative-free trust-region method: Algorithm 10.1 of Conn, Scheinberg and Vicente (2009), on a
/// quadratic model of each output. On residuals it is the Gauss-Newton method of Cartis and Roberts (2019),
/// and with constraints it is akin to Ragonneau and Zhang's COBYQA (2022). A value alone is one output with
/// no constraint.
///
/// Most steps take one evaluation. The worse the last one was predicted, the better the slopes must be known
/// for the next, and probes supply what is missing. The region is an ellipsoid, which turns until the model
/// is round in it.
class TrustRegion {
 public:
  enum class Ending { none, gave_up, stall, minimum, zero_residuals, divergence };
  enum class Integers { held, relaxed };

  TrustRegion(const Situation& situation, Integers integers)
      : integers_(integers),
        region_(situation.space(), situation.space().grid * (integers == Integers::held ? 1 : 0),
                situation.outputs()),
        n_(region_.dimension()),
        backoff_(outputs().constraints()),
        step_(n_, outputs()),
        proposals_(situation.origin.x) {}

  /// The nanoseconds that it may take in n variables.
  [[nodiscard]] static double allowance(Eigen::Index n) { return k.allowance * static_cast<double>(n); }

  /// Before it begins: the objective's Hessian, as far as it is known. The models then learn only the rest.
  void assume(const Matrix& hessian) { region_.assume(hessian); }

  /// Begins with the record's points around a proposal, and says whether there are any.
  bool recall(const Situation& situation, const Eigen::VectorXd& proposal, double radius) {
    region_.radius = radius;
    reset(situation);
    const Eigen::VectorXd centre = situation.place(proposal);
    for (const Eigen::Index at : nearest_indices(situation, proposal, region_.points.capacity())) {
      const Eigen::VectorXd z = situation.place(situation.mapping.to_space(situation.record.point(at)));
      if (integers_ == Integers::relaxed || situation.same_integers(z, centre))
        add(z, outputs().of(situation.record[at].outcome));
    }
    for (int round = 0; has_centre() && situation.conditions.informed && round < k.first_fits; ++round)
      region_.fit(step_.lagrangian());
    if (has_centre()) plan(situation);
    return has_centre();
  }

  /// Begins at a proposal, with no other points. The metric may be that of an earlier descent.
  void open(const Situation& situation, const Eigen::VectorXd& proposal, double radius,
            const std::optional<Metric>& metric = {}) {
    eigen_assert(!has_centre());
    ending_ = Ending::none;
    if (metric) region_.metric = *metric;
    region_.radius = radius;
    ask_around(situation, situation.place(proposal), Eigen::VectorXd::Zero(n_));
    proposals_.col(0) = proposal;  // Unfolding rounds, and this may be the user's start.
  }

  [[nodiscard]] const Matrix& proposals() const { return proposals_; }
  /// How many of its first proposals it must wait for. The others may go out through `spare`.
  [[nodiscard]] Eigen::Index awaited() const { return stepping_ ? 1 : proposals_.cols(); }

  /// Takes the outcomes of its first proposals, and makes the next.
  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    eigen_assert(std::ssize(outcomes) >= awaited() && std::ssize(outcomes) <= proposals_.cols());
    const Matrix asked = proposals_;
    // This outcome may be the first of the run to show its sizes.
    if (!has_centre()) reset(situation);
    bool probe_failed = false;
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Eigen::VectorXd z = situation.place(asked.col(j));
      if (j++ == 0 && stepping_) {
        judge(situation.space(), z, outputs().of(outcome));
      } else if (!add(z, outputs().of(outcome))) {
        probe_failed = true;
        if (has_centre()) region_.boundary.note_failure(situation.space(), region_.points.centre(), z);
      }
    }
    region_.radius *= control_.judge_probes(probe_failed);
    count(situation, std::ssize(outcomes));
    plan(situation);
  }

  /// The probes around a step.
  std::optional<Eigen::VectorXd> spare() {
    if (!stepping_ || spares_ + 1 >= proposals_.cols()) return std::nullopt;
    return proposals_.col(++spares_);
  }

  void take_spare(const Situation& situation, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    ++evaluations_;
    if (has_centre()) add(situation.place(proposal), outputs().of(outcome));
  }

  [[nodiscard]] Snapshot snapshot(const Space& space) const {
    Eigen::VectorXd x = has_centre() ? region_.points.centre() : proposals_.col(0);
    if (has_centre()) space.unfold(x);
    return {x, region_.radius * region_.metric.longest(), region_.metric.axis_ratio()};
  }

  /// Whether any point has given it outputs.
  [[nodiscard]] bool has_centre() const { return region_.points.size() > 0; }
  [[nodiscard]] const Metric& metric() const { return region_.metric; }
  [[nodiscard]] Ending ending() const { return ending_; }
  [[nodiscard]] bool ended() const { return ending_ != Ending::none; }
  [[nodiscard]] bool at_minimum() const {
    return ending_ == Ending::minimum || ending_ == Ending::zero_residuals;
  }

  /// The Lagrangian's slope over that at the start.
  [[nodiscard]] double slope() const { return first_slope_ > 0 ? slope_ / first_slope_ : 1; }

  /// What it expects of the feasible point next to its centre; infinity while that is far.
  [[nodiscard]] double value() const {
    if (!has_centre() || step_.relaxed) return infinity;
    const Eigen::VectorXd y = region_.points.y();
    return outputs().objective(y) + step_.multipliers.cwiseAbs().dot(outputs().violations(y));
  }

  [[nodiscard]] bool stepping() const { return stepping_ && has_centre() && !ended(); }

  /// While it is stepping: `value`, or the fitness of its centre where that is infinite.
  [[nodiscard]] Fitness expected_fitness() const {
    if (!step_.relaxed) return {0, value()};
    return {outputs().violations(region_.points.y()).sum(), outputs().objective(region_.points.y())};
  }

  /// The gain in merit that the models predict for its step.
  [[nodiscard]] double predicted_gain() const {
    return step_.start - step_.merit(outputs(), step_.predicted);
  }
  /// By how much they missed the merit of its last step. Before that it is infinite.
  [[nodiscard]] double prediction_error() const { return prediction_error_; }

  /// About the time that its plans have taken.
  [[nodiscard]] double nanoseconds() const { return nanoseconds_; }

  /// The outputs may be very many, and are of no more use once it has ended.
  void state(Archive& archive) {
    bool has_models = has_centre() && !ended();
    archive(has_models, ending_, region_.radius, region_.metric, nanoseconds_, overtime_);
    archive.resizable(proposals_);
    archive.check(proposals_.rows() == region_.metric.frame.rows() && proposals_.cols() > 0);
    archive.counters(evaluations_, steps_, probed_, infeasible_for_);
    archive.within(spares_, 0, n_);
    region_.assumed_state(archive);
    if (has_models)
      archive(region_, backoff_, step_, control_, stepping_, prediction_error_, curvature_, slope_,
              first_slope_);
  }

 private:
  static constexpr TrustRegionConstants k{};

  [[nodiscard]] const Outputs& outputs() const { return region_.points.outputs(); }

  /// Takes on the sizes of the outcomes, while it has no point.
  void reset(const Situation& situation) {
    region_.points = InterpolationSet(situation.dimension(), n_, situation.outputs());
    backoff_ = ConstraintBackoff(outputs().constraints());
    step_ = SqpStep(n_, outputs());
  }

  /// Takes a point that is no step, unless its outputs are empty or an outlier. Says whether it did.
  bool add(const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const bool useful = y.size() > 0 && !region_.points.is_outlier(z, y);
    if (useful) region_.add(z, y, is_better(y));
    return useful;
  }

  /// Than the centre, by the merit of the last step. Before the first there is none to go by.
  [[nodiscard]] bool is_better(const Eigen::VectorXd& y) const {
    return steps_ > 0 && step_.merit(outputs(), y) < step_.merit(outputs(), region_.points.y());
  }

  /// Counts evaluations and the time of a plan, and ends if there have been too many.
  void count(const Situation& situation, std::int64_t evaluations) {
    evaluations_ += evaluations;
    infeasible_for_ = step_.relaxed ? infeasible_for_ + evaluations : 0;
    const auto used = static_cast<double>(evaluations_);
    const double time = region_.plan_time();
    nanoseconds_ += time;
    if (used > k.untimed_evaluations * static_cast<double>(n_)) overtime_ += time;
    if (overtime_ > allowance(n_) || used > k.most_evaluations * situation.breadth())
      ending_ = Ending::gave_up;
    if (!has_centre() || static_cast<double>(infeasible_for_) > k.most_infeasible * situation.breadth())
      ending_ = Ending::stall;
  }

  /// Steps 3 and 5: takes the outputs at the end of a step, and sets the next radius.
  void judge(const Space& space, const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const Merit& merit = step_.merit;
    const double length = region_.radius * step_.s.norm();
    const double gain = y.size() > 0 ? step_.start - merit(outputs(), y) : -infinity;
    const double ratio = gain / predicted_gain();
    prediction_error_ = std::abs(gain - predicted_gain());
    if (y.size() == 0 || (!(ratio > 0) && region_.points.is_outlier(z, y))) {
      if (!region_.boundary.note_failure(space, region_.points.centre(), z))
        region_.radius = StepControl::retreat(length);
      return;
    }
    backoff_.learn(outputs(), y, step_.predicted, length);
    if (!step_.relaxed)
      backoff_.check(merit.distance(outputs().violations(region_.points.y())),
                     merit.distance(outputs().violations(y)), length);
    ++steps_;
    region_.add(z, y, is_better(y));
    region_.radius *= control_.judge(ratio, step_.s.norm());
    if (control_.failed()) region_.test_bend();
  }

  /// Chooses the next points, or ends. A round that does neither shrinks the radius, or turns critical for
  /// the first time, so the loop ends.
  void plan(const Situation& situation) {
    for (bool asks = false; !asks && !ended();) {
      const Eigen::VectorXd& z = region_.points.centre();
      const bool collapsed =
          !(k.least_radius * region_.finest(z) < 1 && region_.radius < infinity) ||
          region_.radius * region_.metric.longest() < k.least_radius * k.least_step * region_.unit(z);
      const bool on_plateau = region_.points.ties() >= 2 * n_ + (steps_ > 0 ? 1 : 0);
      if (is_beyond_horizon(z)) {
        const bool feasibly = situation.record.best().violation == 0 &&
                              situation.best().x.norm() > std::sqrt(Termination::horizon);
        ending_ = feasibly ? Ending::divergence : Ending::stall;
      } else if (collapsed || on_plateau) {
        end(Ending::stall);
      } else {
        asks = probe_or_step(situation);
      }
    }
    eigen_assert(ended() || proposals_.cols() > 0);
  }

  void end(Ending ending) {
    if (has_vanished(region_.points)) ending = Ending::zero_residuals;
    ending_ = outputs().feasible(region_.points.y()) ? ending : Ending::stall;
  }

  /// Steps 1 and 4: asks for probes while the slopes are too uncertain, and else goes on to the step. Says
  /// whether it has asked for points.
  bool probe_or_step(const Situation& situation) {
    const Eigen::VectorXd& z = region_.points.centre();
    const double value = outputs().objective(region_.points.y());
    const double noise = situation.diagnosis.noise_at(value);
    region_.noise_length =
        curvature_ > 0 ? std::sqrt((noise + k.rounding * std::abs(value)) / curvature_) : 0;
    const OutcomeModel model = region_.fit(step_.lagrangian());
    const SymmetricEigen uncertainty(model.kriging().gradient_covariance());
    const Eigen::Index unsure = control_.unsure(uncertainty, region_.relative_noise_length(z), noise > 0);
    const auto count = static_cast<Eigen::Index>(
        std::min<std::int64_t>(unsure, control_.most_probes(n_, noise > 0) - probed_));
    stepping_ = count <= 0;
    if (stepping_) {
      probed_ = 0;
      return step(situation, model, unsure == 0);
    }
    const Eigen::VectorXd slope = Outputs::gradient(model.jacobian(), model.centre(), step_.multipliers);
    proposals_ = region_.probes(situation.space(), z, uncertainty, round_up(count, situation.batch()),
                                control_.probe_length(), slope);
    situation.space().unfold(proposals_);
    probed_ += proposals_.cols();
    return true;
  }

  /// Step 2: asks for the models' step, and says so, unless it promises nothing. It is `sure` of slopes that
  /// lack no probe.
  bool step(const Situation& situation, const OutcomeModel& model, bool sure) {
    const Space& space = situation.space();
    const Eigen::VectorXd& z = region_.points.centre();
    const Eigen::VectorXd& y = model.centre();
    backoff_.set_roundings(
        overlaps(region_.inverse(), model.jacobian().middleRows(1, outputs().constraints()).transpose()),
        z.cwiseAbs().array() + k.least_size * space.resolution);
    const Halfspaces walls = region_.boundary.around(space, z, region_.frame());
    SqpSubproblem problem(model, outputs(), walls);
    step_ = problem.solve(step_.multipliers, backoff_, region_.radius);
    step_.start = step_.merit(outputs(), y);
    const Eigen::VectorXd uncut = z + region_.offsets(step_.s).col(0);
    const Eigen::VectorXd next = region_.cut(space, z, uncut);
    if (next != uncut) step_.predicted = model.at(step_.s = region_.local(next - z));
    measure(problem);

    const double length = (next - z).norm();
    const double negligible = negligible_gain(situation);
    const bool overreached = !(predicted_gain() >= -negligible) && !StepControl::is_short(step_.s.norm());
    // Residuals can show that they have vanished, whatever the scales of the variables. A value cannot.
    const bool arrived = outputs().residuals == 0 && outputs().feasible(y) && 2 * step_.s.norm() < 1 &&
                         length < k.least_step * region_.unit(z);
    const bool spent = !(predicted_gain() > negligible) || arrived || length <= 0x1p-53 * z.norm();
    if (overreached) {
      region_.radius = StepControl::retreat(region_.radius);
    } else if (spent && !control_.turn_critical()) {
      end(sure && region_.points.ties() <= n_ ? Ending::minimum : Ending::stall);
    } else if (!spent) {
      if (model.kriging().freedom() > 0) region_.turn(problem.curvature(), problem.shift(), problem.slope());
      ask_around(situation, next, region_.local(z - next));
    }
    return !overreached && !spent;
  }

  [[nodiscard]] double negligible_gain(const Situation& situation) const {
    const Eigen::VectorXd y = region_.points.y();
    if (!outputs().feasible(y)) return 0;
    const double value = outputs().objective(y);
    return k.least_gain * std::abs(value) + k.noise_share * situation.diagnosis.noise_at(value);
  }

  /// Notes the sizes of the curvature and of the slope, in first steps.
  void measure(const SqpSubproblem& problem) {
    curvature_ = typical_change(problem.slope(), problem.curvature().values.norm(), n_) /
                 (region_.radius * region_.radius);
    slope_ = overlaps(region_.inverse(), problem.free_gradient()).norm();
    if (first_slope_ == 0) first_slope_ = curvature_ * region_.radius;
  }

  /// Asks for z. Spare workers probe around it, or around the centre if steps have been failing.
  void ask_around(const Situation& situation, const Eigen::VectorXd& z, const Eigen::VectorXd& slope) {
    const Eigen::Index spare = std::min(situation.batch() - 1, n_);
    proposals_.resize(z.size(), 1 + spare);
    proposals_.col(0) = z;
    spares_ = 0;
    if (spare > 0) {
      const Eigen::VectorXd& origin = control_.failed() ? region_.points.centre() : z;
      proposals_.rightCols(spare) = region_.probes(situation.space(), origin, region_.uncertainty_at(origin),
                                                   spare, control_.probe_length(), slope);
    }
    situation.space().unfold(proposals_);
  }

  Integers integers_;
  ModelRegion region_;
  Eigen::Index n_;  // The variables that it moves.
  ConstraintBackoff backoff_;
  SqpStep step_;
  Matrix proposals_;
  Eigen::Index spares_ = 0;  // The proposals that have gone out as such.
  StepControl control_;
  Ending ending_ = Ending::none;
  bool stepping_ = false;  // The first proposal is a step.
  double prediction_error_ = infinity;
  double curvature_ = 0;
  double slope_ = 0;
  double first_slope_ = 0;
  double nanoseconds_ = 0;
  double overtime_ = 0;  // Those that count against the allowance.
  std::int64_t evaluations_ = 0;
  std::int64_t steps_ = 0;
  std::int64_t probed_ = 0;  // Since the last step.
  std::int64_t infeasible_for_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
