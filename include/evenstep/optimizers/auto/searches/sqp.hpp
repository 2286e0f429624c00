#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/confirmation.hpp>
#include <evenstep/optimizers/auto/models/clearance.hpp>
#include <evenstep/optimizers/auto/models/metric.hpp>
#include <evenstep/optimizers/auto/models/neighbourhood.hpp>
#include <evenstep/optimizers/auto/models/smoothness.hpp>
#include <evenstep/optimizers/auto/models/sqp_subproblem.hpp>
#include <evenstep/optimizers/auto/models/sufficiency.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct SqpConstants {
  /// A step has failed below the first ratio of the gain to the predicted gain, and went well above the
  /// second.
  double poor_ratio = 0.1;
  double good_ratio = 0.6;
  /// The next radius over the length of a step that went well, but at least the next share of the radius.
  double expansion = 3;
  double holding = 0.5;
  /// The next radius over the length of a step that failed, but at least the next share of the radius. With
  /// no outcome, the last number.
  double contraction = 0.6;
  double least_contraction = 0.2;
  double retreat = 0.3;
  /// The variance of a slope, in radii, above which its direction gets a probe: after a step that went well,
  /// a fair one and one that failed.
  double good_variance = 1000;
  double fair_variance = 30;
  double failed_variance = 1;
  /// The length of a probe in radii. Longer ones say more of the curvature, and less of the slope.
  double probe_length = 0.03;
  /// A probe is at least a grain long, which leaves the slope with a deviation well below this many.
  double grains_of_doubt = 4;
  /// The most probes for each variable between two steps.
  double most_probes = 2;
  /// The grain of exact values, for a coordinate of size 1. And the least relative to any coordinate.
  double finest = 1e-7;
  double finest_share = 1e-12;
  /// A coordinate is rounded as if it had at least this size.
  double least_size = 0.01;
  /// The metric turns at this rate, toward curvatures to which these shares are added: of the greatest, of
  /// the ball's shift and of the objective's slope.
  double turning_rate = 0.2;
  double greatest_share = 1e-4;
  double shift_share = 0.3;
  double slope_share = 1e-4;
  /// There is nothing to gain below this share of the value. A run that stops at a minimum is meant to be
  /// short, so it settles for the next.
  double least_gain = 1e-13;
  double least_gain_to_stop = 1e-10;
  /// It has stalled when the radius is below this share of a grain.
  double least_radius = 0.01;
  /// For each variable: the evaluations that it has the budget to itself, and after which it gives up.
  double evaluations_alone = 100;
  double most_evaluations = 500;
  /// What it claims after the first of those, while another search holds the best value.
  double least_share = 0.1;
  /// It also gives up after this many for each variable in which no step could meet the constraints.
  double most_infeasible = 15;
};

/// Sequential quadratic programming in a trust region, on a model of each output. On residuals that is the
/// derivative-free Gauss-Newton method of Cartis and Roberts (2019), and with constraints it is akin to
/// Ragonneau and Zhang's COBYQA (2022). Most steps take one evaluation. The worse the last one was predicted,
/// the better the slopes must be known for the next, and short *probes* supply what is missing.
///
/// It works between the bounds, not on their folds, in coordinates s: z = centre + radius·frame·s.
template <Deferred = void>
class Sqp : public SearchDefaults {
 public:
  explicit Sqp(const Situation& situation)
      : n_(situation.dimension()),
        near_(n_, {situation.record.sizes(), situation.options.equality_tolerance}),
        clearance_(situation.space()),
        metric_(n_),
        aim_(near_.outputs().constraints()),
        step_(n_, near_.outputs()),
        proposals_(situation.origin.x),
        stops_(situation.options.stop_at_minimum) {}

  /// Begins at the record's best point, with those around it.
  void start(const Situation& situation) {
    *this = Sqp(situation);
    radius_ = situation.origin.step;
    for (const Eigen::Index place : situation.nearest_places(situation.best().x, near_.capacity())) {
      const Eigen::VectorXd y = near_.outputs().of(situation.record[place].outcome);
      const Eigen::VectorXd z = situation.place(situation.mapping.to_space(situation.record.point(place)));
      if (y.size() > 0 && !near_.is_outlier(z, y)) near_.add(z, y, false, metric_.inverse);
    }
    if (near_.size() == 0) return open(situation, situation.opening);
    plan(situation);
  }

  /// Begins at a stencil's centre, with its radius.
  void open(const Situation& situation, const Stencil& stencil) {
    radius_ = stencil.radius();
    ask_around(situation, situation.place(stencil.centre()));
  }

  void propose(Matrix& points) const { points = proposals_; }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    if (near_.size() == 0) renew_sizes(situation);
    bool probes_failed = false;
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Eigen::VectorXd z = situation.place(proposals_.col(j));
      const Eigen::VectorXd y = near_.outputs().of(outcome);
      if (j++ == 0 && stepping_) {
        judge(situation.space(), z, y);
      } else if (y.size() > 0 && !near_.is_outlier(z, y)) {
        near_.add(z, y, false, metric_.inverse);
      } else {
        probes_failed = true;
      }
    }
    probe_sign_ = probes_failed ? -probe_sign_ : probe_sign_;
    evaluations_ += std::ssize(outcomes);
    infeasible_for_ = step_.relaxed ? infeasible_for_ + std::ssize(outcomes) : 0;
    const auto breadth = static_cast<double>(n_ + situation.batch());
    ended_ = near_.size() == 0 || static_cast<double>(evaluations_) > k.most_evaluations * breadth ||
             static_cast<double>(infeasible_for_) > k.most_infeasible * breadth;
    plan(situation);
  }

  [[nodiscard]] SearchReport progress() const {
    const bool alone = static_cast<double>(evaluations_) < k.evaluations_alone * static_cast<double>(n_);
    SearchReport report{.leading_share = alone ? infinity : 1,
                        .trailing_share = alone ? 1 : k.least_share,
                        .local = true,
                        .ended = ended_};
    if (ended_ && converged_) report.finding = Finding::minimum;
    if (ended_ && proven_ && stops_) report.advice = StopReason::local_minimum;
    if (diverged_) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] Snapshot snapshot() const {
    return {proposals_.col(0), radius_ * metric_.longest(), metric_.axis_ratio()};
  }

  [[nodiscard]] bool ended() const { return ended_; }

  /// What it expects of the feasible point next to its centre; infinity while that is far.
  [[nodiscard]] double value() const {
    if (near_.size() == 0 || step_.relaxed) return infinity;
    return near_.outputs().objective(near_.y()) +
           step_.multipliers.cwiseAbs().dot(near_.outputs().violations(near_.y()));
  }

  /// Its centre, as a proposal, with that value.
  [[nodiscard]] Sample best(const Space& space) const {
    if (near_.size() == 0) return {proposals_.col(0)};
    Sample best{near_.centre(), value()};
    space.unfold(best.x);
    return best;
  }

  /// About the nanoseconds that its last plan took.
  [[nodiscard]] double step_time() const {
    const auto points = static_cast<double>(near_.size());
    const auto n = static_cast<double>(n_);
    return std::pow(points + 24, 3) / 4 +
           3 * n * (points + 20 * n) * static_cast<double>(near_.outputs().size() + n_);
  }

  void state(Archive& archive) {
    bool begun = near_.size() > 0;
    archive(begun, radius_, ended_);
    archive.resizable(proposals_);
    archive.check(proposals_.rows() == n_ && proposals_.cols() > 0 &&
                  (!archive.loading() || near_.size() == 0));
    if (!begun) return;
    archive(near_, clearance_, metric_, smoothness_, aim_, step_, trust_, probe_sign_, stepping_, converged_,
            proven_, diverged_);
    archive.counters(evaluations_, probed_, infeasible_for_);
  }

 private:
  static constexpr SqpConstants k{};

  /// How the last step went. It is `critical` when the models see nothing to gain, and are to be made sure
  /// of.
  enum class Trust { good, fair, failed, critical };

  /// The first outcome may be the first of the run to show its sizes.
  void renew_sizes(const Situation& situation) {
    Sqp sized(situation);
    sized.radius_ = radius_;
    sized.proposals_ = proposals_;
    *this = sized;
  }

  [[nodiscard]] Smoothness<>::Scale scale_at(const Space& space, const Eigen::VectorXd& z) const {
    return {radius_, k.finest * std::clamp(z.norm(), space.resolution, 1.0) + k.finest_share * z.norm()};
  }
  /// In radii.
  [[nodiscard]] double grain_at(const Space& space, const Eigen::VectorXd& z) const {
    return smoothness_.usable_grain(scale_at(space, z)) / radius_;
  }
  [[nodiscard]] Matrix points_from(const Eigen::VectorXd& z) const {
    return product(metric_.inverse / radius_, near_.offsets(z));
  }

  void judge(const Space& space, const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const Outputs& outputs = near_.outputs();
    const Eigen::VectorXd old = near_.y();
    const double length = radius_ * step_.s.norm();
    if (y.size() == 0) {
      if (!clearance_.blame(space, near_.centre(), z)) radius_ = k.retreat * length;
      return;
    }
    const double before = step_.merit(outputs, old);
    const double ratio =
        (before - step_.merit(outputs, y)) / (before - step_.merit(outputs, step_.predicted));
    if (!(ratio > 0) && near_.is_outlier(z, y)) return void(radius_ = k.retreat * length);
    aim_.learn(outputs, y, step_.predicted, length);
    if (!step_.relaxed)
      aim_.check(step_.merit.distance(outputs.violations(old)), step_.merit.distance(outputs.violations(y)),
                 length);
    near_.add(z, y, ratio > 0, metric_.inverse);
    trust_ = ratio > k.good_ratio ? Trust::good : ratio > k.poor_ratio ? Trust::fair : Trust::failed;
    if (trust_ == Trust::failed) {
      radius_ = std::max(k.contraction * length, k.least_contraction * radius_);
    } else {
      radius_ = std::max((trust_ == Trust::good ? k.expansion : 1) * length, k.holding * radius_);
    }
  }

  /// Chooses the next points, or ends.
  void plan(const Situation& situation) {
    while (!ended_ && !probe_or_step(situation)) continue;
    proven_ = proven_ && near_.outputs().feasible(near_.y()) && Confirmation::is_best(situation, value());
  }

  /// Says whether it has asked for points.
  bool probe_or_step(const Situation& situation) {
    const Space& space = situation.space();
    const Eigen::VectorXd z = near_.centre();
    const bool runs_away = !(z.norm() < Termination::horizon);
    diverged_ = runs_away && situation.record.best().violation == 0 &&
                situation.best().x.norm() > std::sqrt(Termination::horizon);
    ended_ = runs_away || !(k.least_radius * smoothness_.grain(scale_at(space, z)) < radius_);
    if (ended_) return false;
    Kriging<> kriging = smoothness_.adapt(points_from(z), overlaps(near_.heights(), step_.lagrangian()),
                                          scale_at(space, z), trust_ != Trust::good);
    near_.find_bands(kriging);
    const SymmetricEigen uncertainty(kriging.gradient_covariance());
    const double allowed = std::max(allowed_variance(), std::pow(k.grains_of_doubt * grain_at(space, z), 2));
    const auto unsure =
        static_cast<Eigen::Index>(std::count_if(uncertainty.values.begin(), uncertainty.values.end(),
                                                [&](double variance) { return variance > allowed; }));
    if (unsure > 0 && static_cast<double>(probed_) < k.most_probes * static_cast<double>(n_)) {
      proposals_ = probes(space, z, uncertainty, round_up(unsure, situation.batch()));
      space.unfold(proposals_);
      probed_ += proposals_.cols();
      stepping_ = false;
      return true;
    }
    probed_ = 0;
    stepping_ = step(situation, {std::move(kriging), near_.y(), near_.heights()}, unsure == 0);
    converged_ = ended_ && unsure == 0 && near_.outputs().feasible(near_.y());
    return stepping_;
  }

  [[nodiscard]] double allowed_variance() const {
    if (trust_ == Trust::critical) return 0;
    return trust_ == Trust::good   ? k.good_variance
           : trust_ == Trust::fair ? k.fair_variance
                                   : k.failed_variance;
  }

  /// Asks for the models' step, and says so, unless it promises nothing. It is `sure` of the slopes if they
  /// lack no probe.
  bool step(const Situation& situation, const OutcomeModel<>& model, bool sure) {
    const Space& space = situation.space();
    const Outputs& outputs = near_.outputs();
    const Eigen::VectorXd z = near_.centre();
    const Matrix frame = radius_ * metric_.frame;
    aim_.look(overlaps(metric_.inverse / radius_,
                       model.jacobian().middleRows(1, outputs.constraints()).transpose()),
              z.cwiseAbs().array() + k.least_size * space.resolution);
    const Halfspaces walls = clearance_.around(space, z, frame);
    SqpSubproblem<> problem(model, outputs, walls);
    step_ = problem.solve(step_.multipliers, aim_, radius_);
    const Eigen::VectorXd next = z + product(frame, step_.s).col(0);

    const double gain = step_.merit(outputs, model.centre()) - step_.merit(outputs, step_.predicted);
    const double negligible =
        outputs.feasible(model.centre())
            ? (stops_ ? k.least_gain_to_stop : k.least_gain) * std::abs(outputs.objective(model.centre()))
            : 0;
    const bool overreached = !(gain >= -negligible) && !(step_.s.norm() < k.probe_length);
    const bool spent = !(gain > negligible) || (next - z).norm() <= 0x1p-53 * z.norm();
    proven_ = has_vanished(model, outputs, metric_.inverse / radius_);
    if (overreached) {
      radius_ *= k.least_contraction;
    } else if (spent) {
      ended_ = std::exchange(trust_, Trust::critical) == Trust::critical;
      proven_ =
          proven_ || (ended_ && sure && is_strict_minimum(model, outputs, step_, problem.curvature(), frame));
    } else {
      if (near_.size() > n_ + 1) turn(problem);
      ask_around(situation, next);
    }
    return !overreached && !spent;
  }

  void turn(const SqpSubproblem<>& problem) {
    const Eigen::VectorXd& values = problem.curvature().values;
    const double floor = k.greatest_share * std::max(-values[0], values[n_ - 1]) +
                         k.shift_share * problem.shift() + k.slope_share * problem.slope();
    if (floor > 0 && floor < infinity) metric_.turn(problem.curvature(), floor, k.turning_rate);
  }

  /// Asks for z. Spare workers probe around it, or around the centre if steps have been failing.
  void ask_around(const Situation& situation, const Eigen::VectorXd& z) {
    const Space& space = situation.space();
    const Eigen::Index spare = std::min(situation.batch() - 1, n_);
    proposals_.resize(n_, 1 + spare);
    proposals_.col(0) = z;
    if (spare > 0) {
      const Eigen::VectorXd& origin = trust_ == Trust::failed ? near_.centre() : z;
      const Kriging<> kriging = smoothness_.kriging(points_from(origin), scale_at(space, origin));
      proposals_.rightCols(spare) =
          probes(space, origin, SymmetricEigen(kriging.gradient_covariance()), spare);
    }
    space.unfold(proposals_);
  }

  /// Points next to z, along the directions whose slopes are least certain, each to the side that has more
  /// room.
  [[nodiscard]] Matrix probes(const Space& space, const Eigen::VectorXd& z, const SymmetricEigen& uncertainty,
                              Eigen::Index count) const {
    const double length = std::max(trust_ == Trust::critical ? 0 : k.probe_length, grain_at(space, z));
    const Matrix frame = radius_ * metric_.frame;
    const Halfspaces walls = clearance_.around(space, z, frame);
    Matrix steps(n_, std::min(count, n_));
    for (Eigen::Index j = 0; j < steps.cols(); ++j) {
      const Eigen::VectorXd wish = probe_sign_ * length * uncertainty.vectors.col(n_ - 1 - j);
      const Eigen::VectorXd ahead = walls.nearest(wish);
      const Eigen::VectorXd back = walls.nearest(-wish);
      steps.col(j) = back.norm() > (1 + BallSolution::slack) * ahead.norm() ? back : ahead;
    }
    return product(frame, steps).colwise() + z;
  }

  Eigen::Index n_;
  Neighbourhood<> near_;
  Clearance clearance_;
  Metric metric_;
  Smoothness<> smoothness_;
  Aim aim_;
  SqpStep step_;
  Matrix proposals_;
  bool stops_;  // The run, at a minimum.
  double radius_ = 1;
  Trust trust_ = Trust::good;
  double probe_sign_ = 1;  // It changes when a probe fails.
  bool stepping_ = false;  // The first proposal is a step.
  bool converged_ = false;
  bool proven_ = false;    // The models alone show that the run's best point is a minimum.
  bool diverged_ = false;  // With feasible points.
  bool ended_ = false;
  std::int64_t evaluations_ = 0;
  std::int64_t probed_ = 0;  // Since the last step.
  std::int64_t infeasible_for_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
