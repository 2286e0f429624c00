#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <evenstep/linalg/dense.hpp>
#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/models/fraction_to_boundary.hpp>
#include <evenstep/optimizers/auto/models/metric.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/bend.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/local_model.hpp>
#include <evenstep/optimizers/auto/situation.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in units of the ellipsoid's radius.
struct TrustRegionConstants {
  /// A step has failed below the first ratio of the gain to the predicted gain, and went well above the
  /// second.
  double poor_ratio = 0.1;
  double good_ratio = 0.3;
  /// The next radius over the length of a step that went well, and of a fair one.
  double expansion = 2.8;
  double holding = 1.1;
  /// The least next radius after a success, and that after a failure. Smaller ones converge sooner where the
  /// model is good, and end early where it is not.
  double least_after_success = 0.65;
  double contraction = 0.7;
  /// After a failure, a direction whose slope has more than this variance gets a point at this distance.
  double probing_variance = 0.17;
  double probe_length = 0.63;
  /// The ellipsoid turns at this rate over √n, toward curvatures that count the slope with this weight.
  /// Faster suits ill-conditioning, and slower rugged values.
  double turning_rate = 0.21;
  double slope_weight = 0.33;
  /// The bend must raise the log likelihood by this much. More suits kinks, and less gentle curves. It is
  /// tested at one failure in 1 + n/the next number, as that costs two fits.
  double bend_evidence = 2;
  double variables_per_test = 3;
  /// The model keeps this many points for each of its terms and a few more, up to a limit that bounds its
  /// time.
  double points_per_term = 1.2;
  double spare_points = 6;
  double most_points = 260;
  /// It has converged when the predicted gain is below this share of the value, or a step below this length.
  double least_gain = 1e-14;
  double least_step = 1e-11;
  /// A gain below this share of the noise is none either.
  double noise_share = 0.3;
  /// The nanoseconds that it may take for each variable, beyond its evaluations alone. They are counted
  /// rather than clocked, so that runs repeat.
  double allowance = 3e7;
  /// A spare step must differ by this share of its length from every point that is out.
  double least_novelty = 0.4;
  /// When it begins from the record, it fits and turns this many times before its first step.
  double warm_up_rounds = 12;
  /// A step at a bound is solved for this many times, each with the bend at the last one.
  int bounded_rounds = 2;
};

/// Minimizes a quadratic model within an ellipsoid, which grows while the model predicts well and turns until
/// the model is round in it. A bad prediction is first blamed on the points: the direction whose slope is
/// least certain gets one more. Only when there is no such direction does the ellipsoid shrink.
///
/// The model lives in coordinates s in which the ellipsoid is the unit ball: x = best + bent(frame·s).
/// The bend is fitted with the model, and lets the ellipsoid lie along a curved valley.
///
/// A step that would leave the bounds is the least point of the model within those and the ellipsoid.
class TrustRegion {
 public:
  static constexpr bool is_global = false;
  /// For each variable, before it shares the budget.
  static constexpr double evaluations_alone = 100;

  TrustRegion(const Space& space, Eigen::Index batch)
      : space_(space),
        n_(space.dimension()),
        probes_(std::min(batch - 1, n_)),
        best_{Eigen::VectorXd::Zero(n_)},
        points_(Matrix::Zero(n_, capacity(n_))),
        values_(Eigen::VectorXd::Zero(points_.cols())),
        metric_(n_),
        boundary_(space),
        bend_(n_),
        model_(n_),
        proposal_(Eigen::VectorXd::Zero(n_)) {}

  bool begin(const Situation& /*situation*/, const Stencil& stencil) {
    best_ = {stencil.centre(), stencil.value()};
    scale(stencil.radius());
    boundary_.blame(space_, stencil);
    for (Eigen::Index i = 0; i < n_; ++i) {
      model_.gradient[i] = stencil.parabola(i).slope;
      model_.hessian(i, i) = stencil.parabola(i).curvature;
    }
    first_slope_ = (model_.gradient.norm() + model_.hessian.norm()) / stencil.radius();
    for (Eigen::Index j = 0; j < 2 * n_; ++j) {
      const Sample side = stencil.side_point(j);
      add(side.x, side.value);
    }
    if (n_ > 1) add(stencil.corner().x, stencil.corner().value);
    plan();
    return true;
  }

  /// Begins from the record alone: at its best point, with those around it as the model's.
  void begin(const Situation& situation) {
    best_ = situation.best();
    const Samples samples = situation.nearest(best_.x, points_.cols() + 1);
    space_.fold(best_.x);
    for (Eigen::Index j = 0; j < samples.values.size(); ++j)
      add(space_.folded(samples.points.col(j)), samples.values[j]);
    done_ = count_ == 0;
    if (done_) return;
    const Eigen::Index typical = std::min(n_, count_ - 1);
    const double distance = (points_.col(typical) - best_.x).norm();
    scale(std::min(distance, 1.0));
    for (int round = 0; round < k.warm_up_rounds; ++round) {
      model_.fit(local_points(), heights());
      turn(SymmetricEigen(model_.hessian), model_.gradient.norm());
    }
    first_slope_ = std::abs(values_[count_ - 1] - best_.value) / (points_.col(count_ - 1) - best_.x).norm();
    plan();
  }

  void set_noise(double deviation) { model_.noise = deviation; }

  void propose(Matrix& points) const { points = proposal_; }

  void update(const Ranking& ranking) {
    const double ratio = (planned_from_ - ranking.value(0)) / predicted_;
    ties_ = ranking.value(0) == best_.value ? ties_ + 1 : 0;
    add(proposal_, ranking.value(0));
    failed_ = !probing_ && !(ratio > k.poor_ratio);
    if (!probing_ && !failed_) {
      const bool predicted_well = ratio > k.good_ratio;
      scale(std::max(predicted_well ? k.expansion * length_ : std::min(k.holding * length_, 1.0),
                     k.least_after_success));
    }
    count();
    // The oldest is a straggler.
    if (!spares_.empty() && std::ssize(spares_) >= probes_) spares_.erase(spares_.begin());
    plan();
  }

  /// A point for a worker that is free while the step is out: the step of the model as it is by now, if none
  /// like it is out, and otherwise a probe of the slope that would still be least certain once all were back.
  std::optional<Eigen::VectorXd> spare() {
    if (std::ssize(spares_) >= probes_) return std::nullopt;
    const Matrix points = local_points();
    model_.fit(points, heights());
    Eigen::VectorXd step = least_step(SymmetricEigen(model_.hessian)).s;
    Matrix out(n_, 1 + std::ssize(spares_));
    out.col(0) = proposal_;
    for (Eigen::Index j = 1; const Sample& each : spares_) out.col(j++) = each.x;
    out = local(out);
    const bool is_new =
        std::sqrt(squared_lengths(out.colwise() - step).minCoeff()) > k.least_novelty * step.norm();
    if (!is_new)
      step = probe_along(SymmetricEigen(model_.gradient_covariance(points, out)).vectors.col(n_ - 1));
    Eigen::VectorXd x = cut(end_of(step));
    if (!std::isfinite(x.sum())) return std::nullopt;
    spares_.push_back({x});
    return x;
  }

  void take_spare(const Eigen::VectorXd& x, double value) {
    std::erase_if(spares_, [&](const Sample& each) { return each.x.isApprox(x); });
    add(x, value);
    count();
  }

  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] bool gave_up() const { return !done_ && overtime_ > allowance(n_); }

  [[nodiscard]] double radius() const { return metric_.longest(); }
  [[nodiscard]] double axis_ratio() const { return metric_.axis_ratio(); }
  /// The slope now over that at the start, without what presses on a bound. On a plateau that says nothing.
  [[nodiscard]] double slope() const {
    Eigen::VectorXd gradient = overlaps(metric_.inverse, model_.gradient);
    for (Eigen::Index i = 0; i < n_; ++i) {
      if (space_.presses(i, best_.x[i], gradient[i], k.least_step)) gradient[i] = 0;
    }
    return ties_ > n_ ? 1 : gradient.norm() / first_slope_;
  }

  [[nodiscard]] double nanoseconds() const { return nanoseconds_; }
  static double allowance(Eigen::Index n) { return k.allowance * static_cast<double>(n); }

  void state(Archive& archive) {
    archive(best_, points_, values_, metric_, model_, proposal_, first_slope_, predicted_, length_, probing_,
            done_);
    archive.within(count_, 0, points_.cols());
    archive.counters(probed_, ties_);
    archive(boundary_, nanoseconds_, overtime_, bend_, planned_from_, model_.noise);
    for (Eigen::Index j = 0, count = archive.count(std::ssize(spares_)); j < count; ++j)
      archive(archive.loading() ? spares_.emplace_back(best_) : spares_[static_cast<std::size_t>(j)]);
    archive.counters(evaluations_, failures_);
  }

 private:
  static constexpr TrustRegionConstants k{};

  /// The points that the model keeps, besides the best one.
  static Eigen::Index capacity(Eigen::Index n) {
    const double terms = static_cast<double>(n * (n + 3)) / 2;
    return static_cast<Eigen::Index>(std::min(k.points_per_term * terms + k.spare_points, k.most_points));
  }

  [[nodiscard]] Eigen::VectorXd end_of(const Eigen::VectorXd& step) const {
    return bend_.bent(product(metric_.frame, step)) + best_.x;
  }

  [[nodiscard]] Eigen::VectorXd cut(const Eigen::VectorXd& x) const {
    return boundary_.cut(space_, best_.x, x);
  }

  [[nodiscard]] bool leaves_bounds(const Eigen::VectorXd& step) const {
    const Eigen::VectorXd x = end_of(step);
    return cut(x) != x;
  }

  struct Step {
    Eigen::VectorXd s;
    /// The length of the Lagrangian's gradient, which leaves out what presses on the bounds.
    double slope;
  };

  /// The least point of the model in the ball and the bounds. Where those matter, its curvatures are taken as
  /// positive.
  [[nodiscard]] Step least_step(SymmetricEigen curvature) const {
    Step step{least_in_ball(curvature, model_.gradient), model_.gradient.norm()};
    if (!leaves_bounds(step.s)) return step;
    curvature.values = curvature.values.cwiseAbs();
    step.s.setZero();
    for (int round = 0; round < k.bounded_rounds; ++round) {
      const Eigen::VectorXd origin = end_of(step.s) - product(metric_.frame, step.s);
      const Halfspaces bounds = boundary_.around(space_, origin, metric_.frame);
      const BallSolution solution = least_in_halfspaces(curvature, model_.gradient, bounds);
      if (!solution.solved || !std::isfinite(solution.s.sum())) break;
      step = {solution.s, (model_.gradient + product(bounds.normals, solution.multipliers)).norm()};
    }
    step.s = local(cut(end_of(step.s)));
    return step;
  }

  /// Points in the model's coordinates.
  [[nodiscard]] Matrix local(const Matrix& points) const {
    return product(metric_.inverse, bend_.straightened(points.colwise() - best_.x));
  }
  [[nodiscard]] Matrix local_points() const { return local(points_.leftCols(count_)); }
  [[nodiscard]] Eigen::VectorXd heights() const { return values_.head(count_).array() - best_.value; }

  /// When the store is full, the farthest point makes room.
  void add(const Eigen::VectorXd& x, double value) {
    if (!(value < infinity)) boundary_.blame(space_, best_.x, x);
    if (!std::isfinite(value) || x == best_.x) return;
    Eigen::Index slot = count_;
    if (count_ < points_.cols()) {
      ++count_;
    } else {
      const Eigen::VectorXd distances = squared_lengths(local_points());
      slot = static_cast<Eigen::Index>(std::max_element(distances.data(), distances.data() + count_) -
                                       distances.data());
    }
    const bool better = value < best_.value;
    points_.col(slot) = better ? best_.x : x;
    values_[slot] = better ? best_.value : value;
    if (better) {
      model_.gradient = model_.slopes(local(x));
      bend_.move(x - best_.x, metric_);
    }
    best_.keep_better(x, value);
  }

  /// Counts an evaluation, and the time of its fit by a formula from measurements at n = 2 to 20.
  void count() {
    const double time = std::pow(static_cast<double>(count_) + 24, 3) / 11;
    nanoseconds_ += time;
    if (static_cast<double>(++evaluations_) > evaluations_alone * static_cast<double>(n_)) overtime_ += time;
  }

  void scale(double factor) {
    metric_.frame *= factor;
    metric_.inverse /= factor;
    model_.gradient *= factor;
    model_.hessian *= factor * factor;
  }

  /// Fits the model, and chooses the next point: a step or a probe.
  void plan() {
    planned_from_ = best_.value;
    bend_.align(metric_);
    if (failed_ &&
        ++failures_ % static_cast<std::int64_t>(1 + static_cast<double>(n_) / k.variables_per_test) == 0)
      test_bend();
    const Matrix points = local_points();
    const Matrix effects = bend_.effects(metric_, points, model_.slopes(points));
    bend_.adjust(metric_, model_.fit(points, heights(), effects));
    // Spare workers probe anyway.
    const std::optional<Eigen::VectorXd> probe =
        failed_ && probes_ == 0 ? needed_probe(points) : std::nullopt;
    probing_ = probe.has_value();
    if (probing_) ++probed_;
    if (failed_ && !probing_) {
      scale(k.contraction);
      probed_ = 0;
    }
    const SymmetricEigen curvature(model_.hessian);
    const Step step = least_step(curvature);
    if (!probing_) {
      predicted_ = -model_(step.s);
      length_ = step.s.norm();
    }
    proposal_ = cut(end_of(probe.value_or(step.s)));
    const double shortest = k.least_step * std::clamp(best_.x.norm(), space_.resolution, 1.0);
    const double reach = 2 * length_ < 1 ? (proposal_ - best_.x).norm() : metric_.frame.norm();
    const double negligible = k.least_gain * std::abs(best_.value) + k.noise_share * model_.noise;
    const bool spent = !probing_ && (predicted_ <= negligible || reach < shortest);
    const bool on_plateau = ties_ > 2 * n_;
    const bool collapsed =
        !std::isfinite(proposal_.sum() + step.s.sum()) || metric_.frame.norm() < 0x1p-7 * shortest;
    done_ = (spent && failed_) || on_plateau || collapsed;
    turn(curvature, step.slope);
  }

  /// Drops a bend that the points do not call for. A false one would last: on a straight ridge it keeps the
  /// steps too short to refute it.
  void test_bend() {
    const double bent = model_.negative_log_likelihood(local_points(), heights());
    const Matrix straight = product(metric_.inverse, points_.leftCols(count_).colwise() - best_.x);
    if (model_.negative_log_likelihood(straight, heights()) < bent + k.bend_evidence) bend_.clear();
  }

  /// Along the direction whose slope is least certain, if it is too much so.
  [[nodiscard]] std::optional<Eigen::VectorXd> needed_probe(const Matrix& points) const {
    if (probed_ >= n_) return std::nullopt;
    const SymmetricEigen uncertainty(model_.gradient_covariance(points));
    if (!(uncertainty.values[n_ - 1] > k.probing_variance)) return std::nullopt;
    return probe_along(uncertainty.vectors.col(n_ - 1));
  }

  /// It goes the way that the model falls, unless the bounds leave more room on the other side.
  [[nodiscard]] Eigen::VectorXd probe_along(const Eigen::VectorXd& direction) const {
    Eigen::VectorXd wish =
        (direction.dot(model_.gradient) > 0 ? -k.probe_length : k.probe_length) * direction;
    return leaves_bounds(wish) ? boundary_.around(space_, best_.x, metric_.frame).longer_side(wish) : wish;
  }

  /// Shortens the ellipsoid a little where the model is steep, and lengthens it where it is flat.
  void turn(const SymmetricEigen& curvature, double slope) {
    const double largest = std::max(-curvature.values[0], curvature.values[n_ - 1]);
    const double floor = 0x1p-30 * largest + k.slope_weight * slope + tiny;
    const Eigen::VectorXd factors = metric_.turn(curvature, floor, k.turning_rate);
    model_.gradient = product(curvature.vectors.transpose(), model_.gradient);
    model_.hessian.setZero();
    for (Eigen::Index i = 0; i < n_; ++i) {
      model_.gradient[i] *= factors[i];
      model_.hessian(i, i) = curvature.values[i] * factors[i] * factors[i];
    }
  }

  Space space_;
  Eigen::Index n_;
  Eigen::Index probes_;  // One for each spare worker.
  Sample best_;
  Matrix points_;
  Eigen::VectorXd values_;
  Eigen::Index count_ = 0;
  Metric metric_;
  FractionToBoundary boundary_;
  Bend bend_;
  LocalModel model_;
  Eigen::VectorXd proposal_;
  std::vector<Sample> spares_;  // Those that are out.
  double first_slope_ = 0;
  double planned_from_ = 0;  // The best value when the step was chosen.
  double predicted_ = 0;
  double length_ = 1;
  double nanoseconds_ = 0;
  double overtime_ = 0;  // Those beyond its evaluations alone.
  bool failed_ = false;
  bool probing_ = false;
  std::int64_t probed_ = 0;  // Since the ellipsoid last shrank.
  std::int64_t failures_ = 0;
  std::int64_t ties_ = 0;
  std::int64_t evaluations_ = 0;
  bool done_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
