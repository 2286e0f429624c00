#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/stencil.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// L-BFGS (Nocedal 1980) on finite differences: forward ones until a line search fails, then central ones.
/// It takes O(n) time for each evaluation, and its gradients are one batch.
template <Deferred = void>
class QuasiNewton {
 public:
  QuasiNewton(const Stencil& stencil, Eigen::Index batch)
      : batch_(batch),
        radius_(stencil.radius()),
        here_{stencil.centre(), stencil.value()},
        best_(stencil.best()),
        probes_(stencil.dimension(), batch),
        gradient_(stencil.dimension()),
        curvature_(stencil.dimension()),
        steps_(Matrix::Zero(stencil.dimension(), std::clamp<Eigen::Index>(3 * stencil.dimension(), 10, 60))),
        changes_(steps_) {
    for (Eigen::Index i = 0; i < gradient_.size(); ++i) {
      gradient_[i] = stencil.slope(i) / radius_;
      curvature_[i] = std::abs(stencil.curvature(i)) / (radius_ * radius_);
    }
    first_slope_ = gradient_.norm() + radius_ * curvature_.norm();
    curvature_ = curvature_.cwiseMax(gradient_.cwiseAbs() / (4 * radius_))
                     .cwiseMax(1e-10 * curvature_.maxCoeff() + 1e-300);
    direction_ = -gradient_.cwiseQuotient(curvature_);
  }

  void propose(Matrix& points) const {
    if (!probes_.done()) return probes_.propose(here_.x, points);
    points.resize(here_.x.size(), trials());
    for (Eigen::Index k = 0; k < trials(); ++k) points.col(k) = here_.x + length(k) * direction_;
  }

  void update(const Ranking& ranking) {
    if (probes_.done()) return search_line(ranking);
    probes_.update(ranking);
    if (probes_.done()) take_gradient();
  }

  [[nodiscard]] bool done() const { return done_; }
  /// The slope now over that at the start. On a plateau that says nothing.
  [[nodiscard]] double slope() const { return gradient_.isZero(0) ? 1 : gradient_.norm() / first_slope_; }
  /// The length of the latest useful step.
  [[nodiscard]] double radius() const { return radius_; }

  void state(Archive& archive) {
    archive(radius_, here_, best_, probes_, gradient_, curvature_, direction_, steps_, changes_, first_slope_,
            length_, reached_, central_, done_);
    archive.counters(pairs_, rounds_, gradients_);
    archive.check(probes_.size() == 0 || probes_.size() == here_.x.size() * (central_ ? 2 : 1));
  }

 private:
  [[nodiscard]] Eigen::Index slot_of(std::int64_t pair) const {
    return static_cast<Eigen::Index>(pair % steps_.cols());
  }
  [[nodiscard]] Eigen::Index trials() const { return std::min<Eigen::Index>(batch_, 7); }

  /// Spare workers try 1/2, 2, 1/4, 4, ... times the step.
  [[nodiscard]] double length(Eigen::Index k) const {
    return std::ldexp(length_, static_cast<int>(k % 2 == 1 ? -(k + 1) / 2 : k / 2));
  }

  void search_line(const Ranking& ranking) {
    const double tried = length(ranking[0]);
    const bool gained = best_.keep_better(here_.x + tried * direction_, ranking.best());
    if (gained) reached_ = tried;
    // The least point of the parabola with this slope at 0, and this value.
    const double fall = -gradient_.dot(direction_) * tried;
    const double excess = ranking.best() - here_.value + fall;
    const double ratio = excess > 0 ? fall / (2 * excess) : infinity;
    ++rounds_;
    if (gained && ratio > 3 && rounds_ < 10) {
      length_ = tried * std::min(ratio, 8.0);
    } else if (best_.value < here_.value && (reached_ > 0 || rounds_ > 1)) {
      advance();
    } else if (rounds_ < (gradients_ == 0 ? 3 : 8)) {
      length_ = tried * std::clamp(ratio, 0.05, 0.5);
    } else {
      fail();
    }
  }

  void advance() {
    steps_.col(slot_of(pairs_)) = best_.x - here_.x;
    radius_ = (best_.x - here_.x).norm();
    const bool spent = here_.value - best_.value <= 1e-14 * std::abs(best_.value) || radius_ < 1e-13;
    here_ = best_;
    if (spent) return fail();
    ask_gradient();
  }

  void fail() {
    steps_.col(slot_of(pairs_)).setZero();
    done_ = central_;
    central_ = gradients_ > 0;
    ask_gradient();
  }

  void ask_gradient() {
    probes_.clear();
    for (Eigen::Index i = 0; i < here_.x.size(); ++i) {
      // The step at which rounding and curvature spoil the difference alike.
      const double x = here_.x[i];
      const double balanced = 2 * std::sqrt(1e-16 * std::abs(here_.value) / curvature_[i]);
      const double h =
          std::clamp(balanced, 1e-10 * (1 + std::abs(x)), 1e-3 * (1 + std::abs(x))) * (central_ ? 10 : 1);
      probes_.add(i, x + h);
      if (central_) probes_.add(i, x - h);
    }
  }

  void take_gradient() {
    const Eigen::Index slot = slot_of(pairs_);
    changes_.col(slot) = -gradient_;
    for (Eigen::Index i = 0; i < gradient_.size(); ++i) {
      const AxisProbes::Probe& up = probes_[central_ ? 2 * i : i];
      const AxisProbes::Probe down =
          central_ ? probes_[2 * i + 1] : AxisProbes::Probe{i, here_.x[i], here_.value};
      const double slope = (up.value - down.value) / (up.place - down.place);
      gradient_[i] = std::isfinite(slope) ? slope : 0;
    }
    changes_.col(slot) += gradient_;
    // The stencil's slopes are those of the landscape at large, so they make no pair with local ones.
    if (gradients_++ > 0 && steps_.col(slot).dot(changes_.col(slot)) >
                                1e-10 * steps_.col(slot).norm() * changes_.col(slot).norm())
      ++pairs_;
    choose_direction();
    length_ = std::min(1.0, 10 * std::max(radius_, 0.1) / direction_.norm());
    reached_ = 0;
    rounds_ = 0;
    done_ = !(-gradient_.dot(direction_) > 1e-15 * std::abs(here_.value)) || !direction_.allFinite();
  }

  /// The two loops, on the stencil's curvatures. One column is kept free for the next pair.
  void choose_direction() {
    const auto count = static_cast<Eigen::Index>(std::min<std::int64_t>(pairs_, steps_.cols() - 1));
    const auto s = [&](Eigen::Index age) { return steps_.col(slot_of(pairs_ - 1 - age)); };
    const auto y = [&](Eigen::Index age) { return changes_.col(slot_of(pairs_ - 1 - age)); };
    Eigen::VectorXd shares(count);
    direction_ = -gradient_;
    for (Eigen::Index age = 0; age < count; ++age) {
      shares[age] = s(age).dot(direction_) / s(age).dot(y(age));
      direction_ -= shares[age] * y(age);
    }
    direction_.array() /= curvature_.array();
    if (count > 0) direction_ *= s(0).dot(s(0).cwiseProduct(curvature_)) / s(0).dot(y(0));
    for (Eigen::Index age = count; age-- > 0;) {
      direction_ += (shares[age] - y(age).dot(direction_) / s(age).dot(y(age))) * s(age);
    }
  }

  Eigen::Index batch_;
  double radius_;
  Sample here_;  // Where the gradient was taken.
  Sample best_;
  AxisProbes probes_;
  Eigen::VectorXd gradient_;
  Eigen::VectorXd curvature_;
  Eigen::VectorXd direction_;
  Matrix steps_;
  Matrix changes_;
  double first_slope_ = 0;
  double length_ = 1;
  double reached_ = 0;
  std::int64_t pairs_ = 0;
  std::int64_t rounds_ = 0;
  std::int64_t gradients_ = 0;
  bool central_ = false;
  bool done_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
