#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/confirmation.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/optimizers/auto/searches/sqp/model_region.hpp>
#include <evenstep/optimizers/auto/searches/sqp/sqp_subproblem.hpp>
#include <evenstep/optimizers/auto/searches/sqp/sufficiency.hpp>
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
  /// A probe is at least a noise length long, which leaves the slope with a deviation well below this many.
  double slope_deviation = 4;
  /// The most probes for each variable between two steps.
  double most_probes = 2;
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
  /// It has stalled when the radius is below this share of a noise length.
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
/// the better the slopes must be known for the next, and probes supply what is missing. It leaves integers as
/// they are.
class Sqp {
 public:
  explicit Sqp(const Situation& situation)
      : stops_(situation.options.stop_at_minimum),
        region_(situation.space(), situation.outputs()),
        n_(region_.dimension()),
        backoff_(outputs().constraints()),
        step_(n_, outputs()),
        proposals_(situation.origin.x) {}

  /// Begins with the record's points around a proposal that have its integers, and says whether there are
  /// any.
  bool recall(const Situation& situation, const Eigen::VectorXd& proposal, double radius) {
    reset(situation, radius);
    const Eigen::VectorXd centre = situation.place(proposal);
    for (const Eigen::Index at : situation.nearest_places(proposal, region_.points.capacity())) {
      const Eigen::VectorXd z = situation.place(situation.mapping.to_space(situation.record.point(at)));
      if (situation.same_integers(z, centre)) region_.add(z, outputs().of(situation.record[at].outcome));
    }
    if (has_centre()) plan(situation);
    return has_centre();
  }

  /// Begins at a proposal, with no other points.
  void open(const Situation& situation, const Eigen::VectorXd& proposal, double radius) {
    region_.radius = radius;
    ask_around(situation, situation.place(proposal));
  }
  void propose(Matrix& points) const { points = proposals_; }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    const Matrix asked = proposals_;
    // This outcome may be the first of the run to show its sizes.
    if (!has_centre()) reset(situation, region_.radius);
    bool probe_failed = false;
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Eigen::VectorXd z = situation.place(asked.col(j));
      if (j++ == 0 && stepping_) {
        judge(situation.space(), z, outputs().of(outcome));
      } else if (!region_.add(z, outputs().of(outcome))) {
        probe_failed = true;
        if (has_centre()) region_.boundary.blame(situation.space(), region_.points.centre(), z);
      }
    }
    // A probe that has failed is tried to the other side, and then nearer.
    if (probe_failed && probe_sign_ < 0) region_.radius *= k.retreat;
    probe_sign_ = probe_failed ? -probe_sign_ : 1;
    evaluations_ += std::ssize(outcomes);
    infeasible_for_ = step_.relaxed ? infeasible_for_ + std::ssize(outcomes) : 0;
    const auto breadth = static_cast<double>(n_ + situation.batch());
    const bool too_long = static_cast<double>(evaluations_) > k.most_evaluations * breadth ||
                          static_cast<double>(infeasible_for_) > k.most_infeasible * breadth;
    if (!has_centre() || too_long) ending_ = Ending::stall;
    plan(situation);
  }

  /// The probes around a step.
  std::optional<Eigen::VectorXd> spare() {
    if (!stepping_ || spares_ + 1 >= proposals_.cols()) return std::nullopt;
    return proposals_.col(++spares_);
  }

  void take_spare(const Situation& situation, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    ++evaluations_;
    if (has_centre()) region_.add(situation.place(proposal), outputs().of(outcome));
  }

  /// How many of its first proposals it must wait for. The others may go out through `spare`.
  [[nodiscard]] Eigen::Index awaited() const { return stepping_ ? 1 : proposals_.cols(); }

  [[nodiscard]] Report report() const {
    const bool alone = static_cast<double>(evaluations_) < k.evaluations_alone * static_cast<double>(n_);
    Report report{.active = !ended(),
                  .local = true,
                  .leading_share = alone ? infinity : 1,
                  .trailing_share = alone ? 1 : k.least_share};
    if (ending_ == Ending::proven_minimum && stops_) report.advice = StopReason::local_minimum;
    if (ending_ == Ending::divergence) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] Snapshot snapshot(const Space& space) const {
    Eigen::VectorXd x = has_centre() ? region_.points.centre() : proposals_.col(0);
    if (has_centre()) space.unfold(x);
    return {x, region_.radius * region_.metric.longest(), region_.metric.axis_ratio()};
  }

  [[nodiscard]] bool at_minimum() const {
    return ending_ == Ending::minimum || ending_ == Ending::proven_minimum;
  }
  [[nodiscard]] bool ended() const { return ending_ != Ending::none; }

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
  [[nodiscard]] double promise() const {
    return step_.merit(outputs(), region_.points.y()) - step_.merit(outputs(), step_.predicted);
  }

  /// Drops its step, to make sure of the slopes first.
  void recheck(const Situation& situation) {
    trust_ = Trust::critical;
    plan(situation);
  }

  /// About the nanoseconds that its last plan took.
  [[nodiscard]] double step_time() const {
    const auto points = static_cast<double>(region_.points.size());
    const auto n = static_cast<double>(n_);
    return std::pow(points + 24, 3) / 4 +
           3 * n * (points + 20 * n) * static_cast<double>(outputs().size() + n_);
  }

  /// The outputs may be very many, and are of no more use once it has ended.
  void state(Archive& archive) {
    bool has_models = has_centre() && !ended();
    archive(has_models, ending_, region_.radius, region_.metric);
    archive.resizable(proposals_);
    archive.check(proposals_.rows() == region_.metric.frame.rows() && proposals_.cols() > 0);
    archive.counters(evaluations_, probed_, infeasible_for_);
    archive.within(spares_, 0, n_);
    if (has_models)
      archive(region_.points, region_.boundary, region_.smoothness, backoff_, step_, trust_, probe_sign_,
              stepping_);
  }

 private:
  static constexpr SqpConstants k{};

  /// How the last step went. It is `critical` when the models see nothing to gain, and are to be made sure
  /// of.
  enum class Trust { good, fair, failed, critical };
  /// A minimum is proven if the models alone show it, and it is the run's best point.
  enum class Ending { none, stall, minimum, proven_minimum, divergence };

  [[nodiscard]] const Outputs& outputs() const { return region_.points.outputs(); }
  [[nodiscard]] bool has_centre() const { return region_.points.size() > 0; }

  void reset(const Situation& situation, double radius) {
    *this = Sqp(situation);
    region_.radius = radius;
  }

  /// Takes the outputs at the end of a step, and sets the next radius.
  void judge(const Space& space, const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const Merit& merit = step_.merit;
    const Eigen::VectorXd old = region_.points.y();
    const double length = region_.radius * step_.s.norm();
    const double gain = y.size() > 0 ? merit(outputs(), old) - merit(outputs(), y) : -infinity;
    const double ratio = gain / promise();
    if (y.size() == 0 || (!(ratio > 0) && region_.points.is_outlier(z, y))) {
      if (!region_.boundary.blame(space, region_.points.centre(), z)) region_.radius = k.retreat * length;
      return;
    }
    backoff_.learn(outputs(), y, step_.predicted, length);
    if (!step_.relaxed)
      backoff_.check(merit.distance(outputs().violations(old)), merit.distance(outputs().violations(y)),
                     length);
    region_.points.add(z, y, ratio > 0, region_.metric.inverse);
    trust_ = ratio > k.good_ratio ? Trust::good : ratio > k.poor_ratio ? Trust::fair : Trust::failed;
    const double factor = trust_ == Trust::good ? k.expansion : trust_ == Trust::fair ? 1 : k.contraction;
    const double least_factor = trust_ == Trust::failed ? k.least_contraction : k.holding;
    region_.radius = std::max(factor * length, least_factor * region_.radius);
  }

  /// Chooses the next points, or ends. A round that does neither shrinks the radius or turns critical, which
  /// the next can do only once.
  void plan(const Situation& situation) {
    for (bool asks = false; !asks && !ended();) {
      const Eigen::VectorXd& z = region_.points.centre();
      if (!(z.norm() < Termination::horizon)) {
        const bool feasibly = situation.record.best().violation == 0 &&
                              situation.best().x.norm() > std::sqrt(Termination::horizon);
        ending_ = feasibly ? Ending::divergence : Ending::stall;
      } else if (!(k.least_radius * region_.noise_length(z) < 1 && region_.radius < infinity)) {
        end(situation, Ending::stall);
      } else {
        asks = probe_or_step(situation);
      }
    }
  }

  void end(const Situation& situation, Ending ending) {
    if (has_vanished(region_.points)) ending = Ending::proven_minimum;
    ending_ = outputs().feasible(region_.points.y()) ? ending : Ending::stall;
    if (ending_ == Ending::proven_minimum && !Confirmation::is_best(situation, value()))
      ending_ = Ending::minimum;
  }

  /// Says whether it has asked for points.
  bool probe_or_step(const Situation& situation) {
    const Eigen::VectorXd& z = region_.points.centre();
    const OutcomeModel model = region_.fit(step_.lagrangian(), trust_ != Trust::good);
    const SymmetricEigen uncertainty(model.kriging().gradient_covariance());
    const double allowed =
        std::max(allowed_variance(), std::pow(k.slope_deviation * region_.usable_noise_length(z), 2));
    const auto unsure =
        static_cast<Eigen::Index>(std::count_if(uncertainty.values.begin(), uncertainty.values.end(),
                                                [&](double variance) { return variance > allowed; }));
    stepping_ = unsure == 0 || static_cast<double>(probed_) >= k.most_probes * static_cast<double>(n_);
    if (stepping_) {
      probed_ = 0;
      return step(situation, model, unsure == 0);
    }
    proposals_ = region_.probes(situation.space(), z, uncertainty, round_up(unsure, situation.batch()),
                                probe_length());
    situation.space().unfold(proposals_);
    probed_ += proposals_.cols();
    return true;
  }

  [[nodiscard]] double allowed_variance() const {
    if (trust_ == Trust::critical) return 0;
    if (trust_ == Trust::failed) return k.failed_variance;
    return trust_ == Trust::good ? k.good_variance : k.fair_variance;
  }

  [[nodiscard]] double probe_length() const {
    return probe_sign_ * (trust_ == Trust::critical ? 0 : k.probe_length);
  }

  /// Asks for the models' step, and says so, unless it promises nothing. It is `sure` of slopes that lack no
  /// probe.
  bool step(const Situation& situation, const OutcomeModel& model, bool sure) {
    const Eigen::VectorXd& z = region_.points.centre();
    const Eigen::VectorXd& y = model.centre();
    const Matrix frame = region_.frame();
    backoff_.look(
        overlaps(region_.inverse(), model.jacobian().middleRows(1, outputs().constraints()).transpose()),
        z.cwiseAbs().array() + k.least_size * situation.space().resolution);
    const Halfspaces walls = region_.boundary.around(situation.space(), z, frame);
    SqpSubproblem problem(model, outputs(), walls);
    step_ = problem.solve(step_.multipliers, backoff_, region_.radius);
    const Eigen::VectorXd next = z + product(frame, step_.s).col(0);

    const double gain = step_.merit(outputs(), y) - step_.merit(outputs(), step_.predicted);
    const double least_gain = stops_ ? k.least_gain_to_stop : k.least_gain;
    const double negligible = outputs().feasible(y) ? least_gain * std::abs(outputs().objective(y)) : 0;
    const bool overreached = !(gain >= -negligible) && !(step_.s.norm() < k.probe_length);
    const bool spent = !(gain > negligible) || (next - z).norm() <= 0x1p-53 * z.norm();
    if (overreached) {
      region_.radius *= k.least_contraction;
    } else if (spent && std::exchange(trust_, Trust::critical) == Trust::critical) {
      const bool proven = sure && !(gain > negligible) &&
                          is_strict_minimum(model, outputs(), step_, problem.curvature(), frame);
      end(situation, proven ? Ending::proven_minimum : sure ? Ending::minimum : Ending::stall);
    } else if (!spent) {
      if (model.kriging().freedom() > 0) turn(problem);
      ask_around(situation, next);
    }
    return !overreached && !spent;
  }

  void turn(const SqpSubproblem& problem) {
    const Eigen::VectorXd& values = problem.curvature().values;
    const double floor = k.greatest_share * std::max(-values[0], values[n_ - 1]) +
                         k.shift_share * problem.shift() + k.slope_share * problem.slope();
    if (floor > 0 && floor < infinity) region_.metric.turn(problem.curvature(), floor, k.turning_rate);
  }

  /// Asks for z. Spare workers probe around it, or around the centre if steps have been failing.
  void ask_around(const Situation& situation, const Eigen::VectorXd& z) {
    const Eigen::Index spare = std::min(situation.batch() - 1, n_);
    proposals_.resize(z.size(), 1 + spare);
    proposals_.col(0) = z;
    spares_ = 0;
    if (spare > 0) {
      const Eigen::VectorXd& origin = trust_ == Trust::failed ? region_.points.centre() : z;
      proposals_.rightCols(spare) =
          region_.probes(situation.space(), origin, region_.uncertainty_at(origin), spare, probe_length());
    }
    situation.space().unfold(proposals_);
  }

  bool stops_;  // The run, at a minimum.
  ModelRegion region_;
  Eigen::Index n_;  // The real variables.
  ConstraintBackoff backoff_;
  SqpStep step_;
  Matrix proposals_;
  Eigen::Index spares_ = 0;  // The proposals that have gone out as such.
  Trust trust_ = Trust::good;
  Ending ending_ = Ending::none;
  double probe_sign_ = 1;
  bool stepping_ = false;  // The first proposal is a step.
  std::int64_t evaluations_ = 0;
  std::int64_t probed_ = 0;  // Since the last step.
  std::int64_t infeasible_for_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
