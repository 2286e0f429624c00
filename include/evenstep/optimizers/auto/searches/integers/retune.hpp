#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/linalg/box_program.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/models/axis_probes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct RetuneConstants {
  /// Of a forward difference. Where most of them vanish in rounding it grows by the next factor. Under noise
  /// it is where the curvature makes the next number of deviations. It stays below the last.
  double least_spacing = 1e-6;
  double lengthening = 30;
  double deviations = 100;
  double most_spacing = 0.05;
  double longest_step = 4;
  /// It gives up if this many times the predicted gain would not do: before a step has tested the curvature,
  /// and after that.
  double untested_hope = 100;
  double hope = 5;
  /// After a step, what is left to gain is taken to be at most this share of its gain, plus the next multiple
  /// of the error of its prediction.
  double left_share = 0.1;
  double left_per_error = 10;
  /// A step that fails is cut by this factor, down to the next share.
  double backtracking = 0.25;
  double least_share = 0.01;
  /// It has converged when the predicted gain is below this share of the value, or the step below the next.
  double least_gain = 1e-11;
  double least_step = 1e-7;
  /// The most steps, beyond one for each variable: with a value to beat, and without.
  std::int64_t most_steps = 10;
  std::int64_t most_steps_alone = 200;
};

/// Tunes the real variables again after an integer has changed: BFGS within the bounds, from the curvature
/// that they had before. Where that still holds, n + 2 evaluations tell whether the change can gain.
class Retune {
 public:
  Retune(const Space& space, std::vector<Eigen::Index> axes)
      : axes_(std::move(axes)),
        best_{Eigen::VectorXd::Zero(space.dimension())},
        lower_(space.lower),
        upper_(space.upper),
        gradient_(Eigen::VectorXd::Zero(size())),
        step_(gradient_),
        hessian_(Matrix::Identity(size(), size())) {}

  /// The Hessian is that of its own axes, and positive definite. The noise is a standard deviation.
  void begin(const Eigen::VectorXd& x, double to_beat, const Matrix& hessian, double noise) {
    noise_ = noise;
    best_ = {x};
    to_beat_ = to_beat;
    hessian_ = hessian;
    steps_ = 0;
    stepping_ = done_ = false;
  }

  /// A step, or the point with a probe on each axis.
  void propose(Matrix& points) const {
    points.resize(best_.x.size(), stepping_ ? 1 : 1 + size());
    for (Eigen::Index j = 0; j < points.cols(); ++j) points.col(j) = best_.x;
    for (Eigen::Index j = 0; j < size(); ++j)
      points(axis(j), stepping_ ? 0 : 1 + j) += stepping_ ? share_ * step_[j] : offset(j);
  }

  void update(const Eigen::VectorXd& values) { stepping_ ? judge(values[0]) : plan(values); }

  [[nodiscard]] bool fits(const Matrix& hessian) const {
    return hessian.rows() == size() && hessian.cols() == size();
  }
  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] const Sample& best() const { return best_; }

  void state(Archive& archive) {
    archive(best_, to_beat_, gradient_, step_, hessian_, spacing_, noise_, share_, stepping_, done_);
    archive.counters(steps_);
  }

 private:
  static constexpr RetuneConstants k{};

  [[nodiscard]] Eigen::Index size() const { return std::ssize(axes_); }
  [[nodiscard]] Eigen::Index axis(Eigen::Index j) const { return axes_[static_cast<std::size_t>(j)]; }
  [[nodiscard]] double predicted_gain() const {
    return -share_ * step_.dot(gradient_ + share_ / 2 * product(hessian_, step_).col(0));
  }
  [[nodiscard]] double offset(Eigen::Index j) const {
    const double clear = std::sqrt(k.deviations * noise_ / hessian_(j, j));
    const double h = std::min(std::max(spacing_, clear), k.most_spacing);
    return best_.x[axis(j)] + h > upper_[axis(j)] ? -h : h;
  }

  void plan(const Eigen::VectorXd& values) {
    best_.value = values[0];
    const auto vanished = std::count(values.begin() + 1, values.end(), values[0]);
    if (values[0] < infinity && 2 * vanished > size() && k.lengthening * spacing_ < k.most_spacing) {
      spacing_ *= k.lengthening;
      return;
    }
    const Eigen::VectorXd old = gradient_;
    Eigen::VectorXd below(size());
    Eigen::VectorXd above(size());
    for (Eigen::Index j = 0; j < size(); ++j) {
      const double slope = (values[1 + j] - values[0]) / offset(j) - hessian_(j, j) * offset(j) / 2;
      gradient_[j] = std::isfinite(slope) ? slope : 0;
      below[j] = std::clamp(lower_[axis(j)] - best_.x[axis(j)], -k.longest_step, 0.0);
      above[j] = std::clamp(upper_[axis(j)] - best_.x[axis(j)], 0.0, k.longest_step);
    }
    if (steps_ > 0) learn(share_ * step_, gradient_ - old);
    step_ = least_in_box(hessian_, gradient_, below, above);
    share_ = 1;
    const double length = step_.norm();
    const bool hopeless = best_.value - (steps_ > 0 ? k.hope : k.untested_hope) * predicted_gain() > to_beat_;
    const bool converged =
        !(predicted_gain() > k.least_gain * std::abs(best_.value) + noise_) || length < k.least_step;
    const std::int64_t most_steps = size() + (to_beat_ < infinity ? k.most_steps : k.most_steps_alone);
    done_ = hopeless || converged || !(length < infinity) || steps_ >= most_steps;
    stepping_ = !done_;
  }

  void judge(double value) {
    const double gain = best_.value - value;
    if (!(gain > 0)) {
      share_ *= k.backtracking;
      done_ = share_ < k.least_share;
      return;
    }
    for (Eigen::Index j = 0; j < size(); ++j) best_.x[axis(j)] += share_ * step_[j];
    best_.value = value;
    ++steps_;
    stepping_ = false;
    done_ = value - k.left_share * gain - k.left_per_error * std::abs(gain - predicted_gain()) > to_beat_;
  }

  /// The update of the Hessian for a step s that changed the gradient by y.
  void learn(const Eigen::VectorXd& s, const Eigen::VectorXd& y) {
    const double sy = s.dot(y);
    const Eigen::VectorXd u = product(hessian_, s);
    const double su = s.dot(u);
    if (!(sy > 0 && su > 0)) return;
    for (Eigen::Index j = 0; j < size(); ++j) hessian_.col(j) += y[j] / sy * y - u[j] / su * u;
  }

  std::vector<Eigen::Index> axes_;
  Sample best_;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
  double to_beat_ = infinity;
  Eigen::VectorXd gradient_;
  Eigen::VectorXd step_;
  Matrix hessian_;
  double spacing_ = k.least_spacing;
  double noise_ = 0;
  double share_ = 1;  // Of the step.
  std::int64_t steps_ = 0;
  bool stepping_ = false;
  bool done_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
