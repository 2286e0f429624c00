#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/local_model.hpp>
#include <evenstep/optimizers/auto/stencil.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Minimizes a quadratic model within an ellipsoid, which grows while the model predicts well and turns until
/// the model is round in it. A bad prediction is first blamed on the points: the direction whose slope is
/// most in doubt gets one more. Only when there is no such direction does the ellipsoid shrink.
///
/// The constants were tuned on bbob's instances 1 to 5 and the catalogue's curve fits, in 2 to 12 variables.
///
/// The model lives in coordinates s in which the ellipsoid is the unit ball: x = best + frame·s.
template <Deferred = void>
class TrustRegion {
 public:
  /// Beyond this its points no longer settle a quadratic, and gradients do as well in far less time.
  static constexpr Eigen::Index most_variables = 24;
  TrustRegion(const Stencil& stencil, Eigen::Index batch)
      : n_(stencil.dimension()),
        probes_(std::min(batch - 1, n_)),
        best_{stencil.centre(), stencil.value()},
        points_(Matrix::Zero(n_, capacity(n_))),
        values_(Eigen::VectorXd::Zero(points_.cols())),
        frame_(stencil.radius() * Matrix::Identity(n_, n_)),
        inverse_frame_(Matrix::Identity(n_, n_) / stencil.radius()),
        model_(n_),
        proposals_(Matrix::Zero(n_, 1 + probes_)) {
    for (Eigen::Index i = 0; i < n_; ++i) {
      model_.gradient[i] = stencil.slope(i);
      model_.hessian(i, i) = stencil.curvature(i);
    }
    first_slope_ = (model_.gradient.norm() + model_.hessian.norm()) / stencil.radius();
    for (Eigen::Index k = 0; k < 2 * n_; ++k) {
      const AxisProbes::Probe& side = stencil.side(k / 2, static_cast<int>(k % 2));
      Eigen::VectorXd x = stencil.centre();
      x[side.axis] = side.place;
      add(x, side.value);
    }
    if (n_ > 1) add(stencil.corner().x, stencil.corner().value);
    plan();
  }

  /// The points that the model keeps, besides the best one.
  static Eigen::Index capacity(Eigen::Index n) {
    return std::min<Eigen::Index>(3 * n * (n + 3) / 5 + 6, 260);
  }

  void propose(Matrix& points) const { points = proposals_; }

  void update(const Ranking& ranking) {
    const double agreement = (best_.value - ranking.value(0)) / predicted_;
    ties_ = ranking.value(0) == best_.value ? ties_ + 1 : 0;
    for (Eigen::Index k = 0; k < ranking.size(); ++k) add(proposals_.col(k), ranking.value(k));
    failed_ = !probing_ && !(agreement > 0.1);
    if (!probing_ && !failed_) {
      scale(agreement > 0.3 ? std::max(2.8 * length_, 0.65) : std::clamp(1.1 * length_, 0.65, 1.0));
    }
    plan();
  }

  [[nodiscard]] bool done() const { return done_; }

  /// The longest axis of the ellipsoid, and its ratio to the shortest, both to within a factor of about √n.
  [[nodiscard]] double radius() const { return frame_.colwise().norm().maxCoeff(); }
  [[nodiscard]] double axis_ratio() const { return radius() * inverse_frame_.rowwise().norm().maxCoeff(); }
  /// The slope now over that at the start. On a plateau that says nothing.
  [[nodiscard]] double slope() const {
    return ties_ > n_ ? 1 : product(inverse_frame_.transpose(), model_.gradient).norm() / first_slope_;
  }
  /// About the nanoseconds that a step takes.
  [[nodiscard]] double work() const {
    const auto m = static_cast<double>(count_);
    const auto n = static_cast<double>(n_);
    return 3000 + m * m * (m / 25 + n / 2 + 8) + 12 * n * n * n;
  }

  void state(Archive& archive) {
    archive(best_, points_, values_, frame_, inverse_frame_, model_, proposals_, first_slope_, predicted_,
            length_, probing_, done_);
    archive.within(count_, 0, points_.cols());
    archive.counters(probed_, ties_);
  }

 private:
  static constexpr double probe_length = 0.63;
  using Eigensystem = Eigen::SelfAdjointEigenSolver<Matrix>;

  [[nodiscard]] Matrix local_points() const {
    return product(inverse_frame_, points_.leftCols(count_).colwise() - best_.x);
  }

  /// When the store is full, the farthest point makes room.
  void add(const Eigen::VectorXd& x, double value) {
    if (!std::isfinite(value) || x == best_.x) return;
    Eigen::Index slot = count_;
    if (count_ < points_.cols()) {
      ++count_;
    } else {
      local_points().colwise().squaredNorm().maxCoeff(&slot);
    }
    const bool better = value < best_.value;
    points_.col(slot) = better ? best_.x : x;
    values_[slot] = better ? best_.value : value;
    if (better) model_.gradient += product(model_.hessian, product(inverse_frame_, x - best_.x));
    best_.keep_better(x, value);
  }

  void scale(double factor) {
    frame_ *= factor;
    inverse_frame_ /= factor;
    model_.gradient *= factor;
    model_.hessian *= factor * factor;
  }

  void plan() {
    const Matrix points = local_points();
    model_.fit(points, values_.head(count_).array() - best_.value);
    Matrix steps(n_, 1 + probes_);
    probing_ = false;
    if (failed_ || probes_ > 0) {
      const Eigensystem doubt(model_.doubt(points));
      steps.rightCols(probes_) = probe_length * doubt.eigenvectors().rightCols(probes_);
      probing_ = probes_ == 0 && probed_ < n_ && doubt.eigenvalues()[n_ - 1] > 0.17;
      if (probing_) steps.col(0) = probe_length * doubt.eigenvectors().col(n_ - 1);
      for (Eigen::Index k = probing_ ? 0 : 1; k < steps.cols(); ++k) {
        if (steps.col(k).dot(model_.gradient) > 0) steps.col(k) *= -1;
      }
    }
    if (probing_) ++probed_;
    if (failed_ && !probing_) {
      scale(std::clamp(1.5 * length_, 0.25, 0.7));
      probed_ = 0;
    }
    const Eigensystem curvature(model_.hessian);
    if (!probing_) {
      steps.col(0) = least_in_ball(curvature);
      predicted_ = -model_(steps.col(0));
      length_ = steps.col(0).norm();
    }
    proposals_ = product(frame_, steps);
    const double reach = length_ < 0.5 ? proposals_.col(0).norm() : frame_.norm();
    proposals_.colwise() += best_.x;
    const bool spent = !probing_ && (predicted_ <= 1e-14 * std::abs(best_.value) || reach < 1e-11);
    done_ = (spent && failed_) || ties_ > 2 * n_ || !proposals_.allFinite() || frame_.norm() < 1e-13;
    turn(curvature);
  }

  /// The least point of the model in the unit ball: s = -(H + shift·I)⁻¹g, with the shift found by bisection.
  [[nodiscard]] Eigen::VectorXd least_in_ball(const Eigensystem& curvature) const {
    const Eigen::ArrayXd slopes = product(curvature.eigenvectors().transpose(), model_.gradient);
    const double lowest = curvature.eigenvalues()[0];
    const Eigen::ArrayXd bends = curvature.eigenvalues().array() - std::min(0.0, lowest);
    const auto squared_length = [&](double shift) { return (slopes / (bends + shift)).square().sum(); };
    double high = model_.gradient.norm() + 1e-280;
    double low = 1e-16 * high;
    if (squared_length(low) <= 1) high = low;
    while (high > 1.001 * low) {
      const double middle = std::sqrt(low) * std::sqrt(high);
      (squared_length(middle) > 1 ? low : high) = middle;
    }
    Eigen::VectorXd s = -slopes / (bends + high);
    if (lowest < 0) s[0] = std::copysign(std::sqrt(std::max(0.0, 1 - s.tail(n_ - 1).squaredNorm())), s[0]);
    return product(curvature.eigenvectors(), s);
  }

  /// Shortens the ellipsoid a little where the model is steep, and lengthens it where it is flat.
  void turn(const Eigensystem& curvature) {
    const Eigen::ArrayXd bends = curvature.eigenvalues().array();
    Eigen::ArrayXd logs =
        (bends.abs() + 1e-9 * bends.abs().maxCoeff() + 0.33 * model_.gradient.norm() + 1e-300).log();
    logs -= logs.mean();
    const double rate = 0.21 / std::sqrt(static_cast<double>(n_));
    const Eigen::VectorXd factors = (-rate * logs.max(-3.5).min(3.5)).exp();
    const Matrix& axes = curvature.eigenvectors();
    frame_ = product(frame_, axes) * factors.asDiagonal();
    inverse_frame_ = factors.cwiseInverse().asDiagonal() * product(axes.transpose(), inverse_frame_);
    model_.gradient = factors.cwiseProduct(product(axes.transpose(), model_.gradient));
    model_.hessian = (bends * factors.array().square()).matrix().asDiagonal();
  }

  Eigen::Index n_;
  Eigen::Index probes_;  // Spare workers probe the directions most in doubt, at every step.
  Sample best_;
  Matrix points_;
  Eigen::VectorXd values_;
  Eigen::Index count_ = 0;
  Matrix frame_;
  Matrix inverse_frame_;
  LocalModel<> model_;
  Matrix proposals_;
  double first_slope_ = 0;
  double predicted_ = 0;
  double length_ = 1;
  bool failed_ = false;
  bool probing_ = false;
  std::int64_t probed_ = 0;  // Since the ellipsoid last shrank.
  std::int64_t ties_ = 0;
  bool done_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
