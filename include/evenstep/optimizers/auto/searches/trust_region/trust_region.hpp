#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/constraint_backoff.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/model_region.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/outcome_model.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/sqp_step.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/sqp_subproblem.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/sufficiency.hpp>
#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in radii.
struct TrustRegionConstants {
  /// A step has failed below the first ratio of the gain to the predicted gain, and went well above the
  /// second.
  double poor_ratio = 0.1;
  double good_ratio = 0.3;
  /// The next radius over the length of a step that went well. After any success it is at least the next
  /// share of the radius, and after a failure the third. Smaller ones converge sooner where the model is
  /// good, and end early where it is not.
  double expansion = 2.8;
  double holding = 0.65;
  double contraction = 0.8;
  /// Below this ratio the model is far off, as on an exponential. The next radius is then the next share of
  /// the step, but at least the last.
  double gross_ratio = -10;
  double cutting = 0.5;
  double least_cut = 0.2;
  /// The next radius over the length of a step that gave no outcome.
  double retreat = 0.3;
  /// The variance of a slope above which its direction gets a probe: after a step that went well, a fair one,
  /// one that failed, and one that failed under noise. Less suits long runs, and more the first few steps.
  double good_variance = 1000;
  double fair_variance = 30;
  double failed_variance = 0.5;
  double noisy_variance = 0.2;
  /// A short probe gives an exact slope. After a failure a long one says more of the curvature, and looks
  /// beyond any roughness.
  double short_probe = 0.03;
  double long_probe = 0.7;
  /// A probe is at least a noise length long, which leaves the slope with a deviation well below this many.
  double slope_deviation = 4;
  /// The most probes for each variable between two steps, after a failure, and after one under noise.
  double most_probes = 2;
  double failed_probes = 0.3;
  double noisy_probes = 1;
  /// The metric turns at this rate, toward curvatures to which these shares are added: of the greatest, of
  /// the ball's shift and of the objective's slope. Faster suits ill-conditioning, and slower rugged values.
  double turning_rate = 0.2;
  double greatest_share = 1e-4;
  double shift_share = 0.3;
  double slope_share = 1e-4;
  /// There is nothing to gain below this share of the value, or the next of the noise.
  double least_gain = 1e-13;
  double noise_share = 0.3;
  /// A value may be 0 at its minimum, so a step of this many first steps is the last too. A run that stops at
  /// a minimum is meant to be short, and settles for the next.
  double least_step = 1e-11;
  double least_step_to_stop = 1e-9;
  /// The rounding of a value, as a share of it. A coordinate is rounded as if it had at least the next size.
  double rounding = 1e-15;
  double least_size = 0.01;
  /// It has stalled when the region is narrower than the least step, or than this share of the least noise
  /// length.
  double least_radius = 0.01;
  /// It also stalls after this many evaluations for each variable in which no step could meet the
  /// constraints.
  double most_infeasible = 15;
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
  /// A minimum is `strict` if the models alone show it to be one.
  enum class Ending { none, stall, minimum, strict_minimum, divergence };
  enum class Integers { held, relaxed };

  TrustRegion(const Situation& situation, Integers integers)
      : integers_(integers),
        region_(situation.space(), situation.space().grid * (integers == Integers::held ? 1 : 0),
                situation.conditions.by_outputs() ? situation.outputs() : Outputs(Sizes(), 0)),
        n_(region_.dimension()),
        backoff_(outputs().constraints()),
        step_(n_, outputs()),
        proposals_(situation.origin.x) {}

  /// Begins with the record's points around a proposal, and says whether there are any.
  bool recall(const Situation& situation, const Eigen::VectorXd& proposal, double radius) {
    reset(situation, radius);
    const Eigen::VectorXd centre = situation.place(proposal);
    for (const Eigen::Index at : situation.nearest_places(proposal, region_.points.capacity())) {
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
    if (!has_centre()) reset(situation, region_.radius);
    bool probe_failed = false;
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Eigen::VectorXd z = situation.place(asked.col(j));
      if (j++ == 0 && stepping_) {
        judge(situation.space(), z, outputs().of(outcome));
      } else if (!add(z, outputs().of(outcome))) {
        probe_failed = true;
        if (has_centre()) region_.boundary.blame(situation.space(), region_.points.centre(), z);
      }
    }
    // A probe that has failed is tried to the other side, and then nearer.
    if (probe_failed && probe_sign_ < 0) region_.radius *= k.retreat;
    probe_sign_ = probe_failed ? -probe_sign_ : 1;
    infeasible_for_ = step_.relaxed ? infeasible_for_ + std::ssize(outcomes) : 0;
    const bool stays_infeasible = static_cast<double>(infeasible_for_) >
                                  k.most_infeasible * static_cast<double>(n_ + situation.batch());
    if (!has_centre() || stays_infeasible) ending_ = Ending::stall;
    plan(situation);
  }

  /// The probes around a step.
  std::optional<Eigen::VectorXd> spare() {
    if (!stepping_ || spares_ + 1 >= proposals_.cols()) return std::nullopt;
    return proposals_.col(++spares_);
  }

  void take_spare(const Situation& situation, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    if (has_centre()) add(situation.place(proposal), outputs().of(outcome));
  }

  [[nodiscard]] Snapshot snapshot(const Space& space) const {
    Eigen::VectorXd x = has_centre() ? region_.points.centre() : proposals_.col(0);
    if (has_centre()) space.unfold(x);
    return {x, region_.radius * region_.metric.longest(), region_.metric.axis_ratio()};
  }

  [[nodiscard]] const Metric& metric() const { return region_.metric; }
  [[nodiscard]] Ending ending() const { return ending_; }
  [[nodiscard]] bool ended() const { return ending_ != Ending::none; }
  [[nodiscard]] bool at_minimum() const {
    return ending_ == Ending::minimum || ending_ == Ending::strict_minimum;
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
  [[nodiscard]] Fitness prospect() const {
    if (!step_.relaxed) return {0, value()};
    return {outputs().violations(region_.points.y()).sum(), outputs().objective(region_.points.y())};
  }

  /// The gain in merit that the models predict for its step.
  [[nodiscard]] double promise() const { return step_.start - step_.merit(outputs(), step_.predicted); }

  /// Drops its step, to make sure of the slopes first.
  void recheck(const Situation& situation) {
    trust_ = Trust::critical;
    plan(situation);
  }

  /// About the nanoseconds that its last plan took.
  [[nodiscard]] double plan_time() const {
    const auto points = static_cast<double>(region_.points.size());
    const auto n = static_cast<double>(n_);
    const double fit = std::pow(points + 24, 3) / 11;
    return outputs().size() == 1
               ? fit
               : 2.5 * fit + 3 * n * (points + 20 * n) * static_cast<double>(outputs().size() + n_);
  }

  /// The outputs may be very many, and are of no more use once it has ended.
  void state(Archive& archive) {
    bool has_models = has_centre() && !ended();
    archive(has_models, ending_, region_.radius, region_.metric);
    archive.resizable(proposals_);
    archive.check(proposals_.rows() == region_.metric.frame.rows() && proposals_.cols() > 0);
    archive.counters(steps_, ties_, probed_, infeasible_for_);
    archive.within(spares_, 0, n_);
    if (has_models)
      archive(region_, backoff_, step_, trust_, probe_sign_, stepping_, curvature_, slope_, first_slope_);
  }

 private:
  static constexpr TrustRegionConstants k{};

  /// How the last step went. It is `critical` when the models see nothing to gain, and are to be made sure
  /// of.
  enum class Trust { good, fair, failed, critical };

  /// The variance that a slope may have, and the most probes for each variable to get there.
  struct Probing {
    double variance;
    double most;
  };

  [[nodiscard]] const Outputs& outputs() const { return region_.points.outputs(); }
  [[nodiscard]] bool has_centre() const { return region_.points.size() > 0; }

  void reset(const Situation& situation, double radius) {
    Metric metric = std::move(region_.metric);
    *this = TrustRegion(situation, integers_);
    region_.metric = std::move(metric);
    region_.radius = radius;
  }

  /// Takes a point unless its outputs are empty or an outlier, and says whether it did.
  bool add(const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const bool useful = y.size() > 0 && !region_.points.is_outlier(z, y);
    if (useful) accept(z, y);
    return useful;
  }

  /// The point becomes the centre if it has less merit. Before the first step there is no merit to go by.
  void accept(const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const Eigen::VectorXd old = has_centre() ? region_.points.y() : Eigen::VectorXd();
    ties_ = has_centre() && y == old ? ties_ + 1 : 0;
    region_.add(z, y, steps_ > 0 && step_.merit(outputs(), y) < step_.merit(outputs(), old));
  }

  /// Steps 3 and 5: takes the outputs at the end of a step, and sets the next radius.
  void judge(const Space& space, const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const Merit& merit = step_.merit;
    const double length = region_.radius * step_.s.norm();
    const double ratio = y.size() > 0 ? (step_.start - merit(outputs(), y)) / promise() : -infinity;
    if (y.size() == 0 || (!(ratio > 0) && region_.points.is_outlier(z, y))) {
      if (!region_.boundary.blame(space, region_.points.centre(), z)) region_.radius = k.retreat * length;
      return;
    }
    backoff_.learn(outputs(), y, step_.predicted, length);
    if (!step_.relaxed)
      backoff_.check(merit.distance(outputs().violations(region_.points.y())),
                     merit.distance(outputs().violations(y)), length);
    ++steps_;
    accept(z, y);
    trust_ = ratio > k.good_ratio ? Trust::good : ratio > k.poor_ratio ? Trust::fair : Trust::failed;
    if (trust_ == Trust::failed) {
      region_.radius *=
          ratio < k.gross_ratio ? std::max(k.cutting * step_.s.norm(), k.least_cut) : k.contraction;
      region_.test_bend();
    } else {
      region_.radius =
          std::max((trust_ == Trust::good ? k.expansion : 1) * length, k.holding * region_.radius);
    }
  }

  /// Chooses the next points, or ends. A round that does neither shrinks the radius or turns critical, which
  /// the next can do only once.
  void plan(const Situation& situation) {
    for (bool asks = false; !asks && !ended();) {
      const Eigen::VectorXd& z = region_.points.centre();
      const bool collapsed = !(k.least_radius * region_.finest(z) < 1 && region_.radius < infinity) ||
                             region_.radius * region_.metric.longest() < k.least_step * region_.unit(z);
      const bool on_plateau = ties_ >= 2 * n_ + (steps_ > 0 ? 1 : 0);
      if (!(z.norm() < Termination::horizon)) {
        const bool feasibly = situation.record.best().violation == 0 &&
                              situation.best().x.norm() > std::sqrt(Termination::horizon);
        ending_ = feasibly ? Ending::divergence : Ending::stall;
      } else if (collapsed || on_plateau) {
        end(Ending::stall);
      } else {
        asks = probe_or_step(situation);
      }
    }
  }

  void end(Ending ending) {
    if (has_vanished(region_.points)) ending = Ending::strict_minimum;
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
    const Probing probing = probing_for(noise);
    const OutcomeModel model = region_.fit(step_.lagrangian());
    const Eigen::VectorXd slope = model.gradient(step_.multipliers);
    const SymmetricEigen uncertainty(model.kriging().gradient_covariance());
    const double allowed =
        std::max(probing.variance, std::pow(k.slope_deviation * region_.relative_noise_length(z), 2));
    const Eigen::Index unsure = (uncertainty.values.array() > allowed).count();
    const double most = probing.most * static_cast<double>(n_);
    const Eigen::Index count =
        std::min(unsure, static_cast<Eigen::Index>(std::ceil(most) - static_cast<double>(probed_)));
    stepping_ = count <= 0;
    if (stepping_) {
      probed_ = 0;
      return step(situation, model, unsure == 0);
    }
    proposals_ = region_.probes(situation.space(), z, uncertainty, round_up(count, situation.batch()),
                                probe_length(), slope);
    situation.space().unfold(proposals_);
    probed_ += proposals_.cols();
    if (trust_ == Trust::failed) turn(SymmetricEigen(model.hessian(step_.lagrangian())), slope.norm(), 0);
    return true;
  }

  [[nodiscard]] Probing probing_for(double noise) const {
    if (trust_ == Trust::critical) return {0, k.most_probes};
    if (trust_ != Trust::failed)
      return {trust_ == Trust::good ? k.good_variance : k.fair_variance, k.most_probes};
    return noise > 0 ? Probing{k.noisy_variance, k.noisy_probes}
                     : Probing{k.failed_variance, k.failed_probes};
  }

  [[nodiscard]] double probe_length() const {
    return probe_sign_ * (trust_ == Trust::critical ? 0
                          : trust_ == Trust::failed ? k.long_probe
                                                    : k.short_probe);
  }

  /// Step 2: asks for the models' step, and says so, unless it promises nothing. It is `sure` of slopes that
  /// lack no probe.
  bool step(const Situation& situation, const OutcomeModel& model, bool sure) {
    const Space& space = situation.space();
    const Eigen::VectorXd& z = region_.points.centre();
    const Eigen::VectorXd& y = model.centre();
    backoff_.look(
        overlaps(region_.inverse(), model.jacobian().middleRows(1, outputs().constraints()).transpose()),
        z.cwiseAbs().array() + k.least_size * space.resolution);
    const Halfspaces walls = region_.boundary.around(space, z, region_.frame());
    SqpSubproblem problem(model, outputs(), walls);
    step_ = problem.solve(step_.multipliers, backoff_, region_.radius);
    step_.start = step_.merit(outputs(), y);
    const Eigen::VectorXd next = region_.end_of(space, z, step_.s);
    if (next != z + region_.offsets(step_.s).col(0))
      step_.predicted = model.at(step_.s = region_.local(next - z));
    measure(problem);

    const double length = (next - z).norm();
    const double negligible = negligible_gain(situation);
    const bool overreached = !(promise() >= -negligible) && !(step_.s.norm() < k.short_probe);
    // Residuals can show that they have vanished, whatever the scales of the variables. A value cannot.
    const double least_step = situation.options.stop_at_minimum ? k.least_step_to_stop : k.least_step;
    const bool arrived = outputs().residuals == 0 && outputs().feasible(y) && 2 * step_.s.norm() < 1 &&
                         length < least_step * region_.unit(z);
    const bool converged = !(promise() > negligible) || arrived;
    const bool spent = converged || length <= 0x1p-53 * z.norm();
    if (overreached) {
      region_.radius *= k.retreat;
    } else if (spent && std::exchange(trust_, Trust::critical) == Trust::critical) {
      // The points of a value alone, such as a stencil's, may all have missed the way down from a saddle.
      const bool strict = converged && situation.conditions.by_outputs() &&
                          is_strict_minimum(model, outputs(), step_, problem.curvature(), region_.frame());
      end(!sure || ties_ > n_ ? Ending::stall : strict ? Ending::strict_minimum : Ending::minimum);
    } else if (!spent) {
      // Turning changes the coordinates of the slope.
      const Eigen::VectorXd slope = overlaps(region_.inverse(), model.gradient(step_.multipliers));
      if (model.kriging().freedom() > 0) turn(problem.curvature(), problem.shift(), problem.slope());
      ask_around(situation, next, overlaps(region_.frame(), slope));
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
    const double typical = problem.curvature().values.norm() / std::sqrt(static_cast<double>(n_));
    curvature_ = (problem.slope() + typical) / (region_.radius * region_.radius);
    slope_ = overlaps(region_.inverse(), problem.free_gradient()).norm();
    if (first_slope_ == 0) first_slope_ = curvature_ * region_.radius;
  }

  void turn(const SymmetricEigen& curvature, double shift, double slope) {
    const double greatest = std::max(-curvature.values[0], curvature.values[n_ - 1]);
    const double floor = k.greatest_share * greatest + k.shift_share * shift + k.slope_share * slope;
    if (floor > 0 && floor < infinity) region_.metric.turn(curvature, floor, k.turning_rate);
  }

  /// Asks for z. Spare workers probe around it, or around the centre if steps have been failing.
  void ask_around(const Situation& situation, const Eigen::VectorXd& z, const Eigen::VectorXd& slope) {
    const Eigen::Index spare = std::min(situation.batch() - 1, n_);
    proposals_.resize(z.size(), 1 + spare);
    proposals_.col(0) = z;
    spares_ = 0;
    if (spare > 0) {
      const Eigen::VectorXd& origin = trust_ == Trust::failed ? region_.points.centre() : z;
      proposals_.rightCols(spare) = region_.probes(situation.space(), origin, region_.uncertainty_at(origin),
                                                   spare, probe_length(), slope);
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
  Trust trust_ = Trust::good;
  Ending ending_ = Ending::none;
  double probe_sign_ = 1;
  bool stepping_ = false;  // The first proposal is a step.
  double curvature_ = 0;
  double slope_ = 0;
  double first_slope_ = 0;
  std::int64_t steps_ = 0;
  std::int64_t ties_ = 0;    // The latest points that have had the centre's outputs.
  std::int64_t probed_ = 0;  // Since the last step.
  std::int64_t infeasible_for_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
