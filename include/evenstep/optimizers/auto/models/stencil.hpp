#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/models/axis_probes.hpp>

namespace evenstep::detail {

/// The first points of a local search: a centre, a step to either side on each axis, and the corner that
/// takes the better side of each. The sides give slopes and curvatures. The corner shows whether their
/// effects add up.
class Stencil {
 public:
  /// A fold has no slope at its vertex, so a centre on a bound moves a little inside.
  Stencil(const Space& space, const Eigen::VectorXd& centre, double radius, Eigen::Index batch)
      : centre_(centre), radius_(radius), probes_(centre.size(), batch), corner_{centre} {
    for (Eigen::Index i = 0; i < centre.size(); ++i) centre_[i] = space.off_vertex(i, centre[i], radius);
    probes_.add(0, centre_[0]);
    for (Eigen::Index i = 0; i < centre.size(); ++i) {
      probes_.add(i, centre_[i] - radius);
      probes_.add(i, centre_[i] + radius);
    }
  }

  void propose(Matrix& points) const {
    if (!probes_.done()) return probes_.propose(centre_, points);
    points = corner_.x;
  }

  void update(const Ranking& ranking) {
    done_ = probes_.done();
    if (done_) corner_.value = ranking.best();
    probes_.update(ranking);
    for (Eigen::Index i = 0; probes_.done() && i < dimension(); ++i) corner_.x[i] = better_side(i).place;
  }

  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] Eigen::Index dimension() const { return centre_.size(); }
  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] const Eigen::VectorXd& centre() const { return centre_; }
  [[nodiscard]] double value() const { return probes_[0].value; }
  [[nodiscard]] const Sample& corner() const { return corner_; }
  /// The side below the centre (0) or above it (1).
  [[nodiscard]] const AxisProbes::Probe& side(Eigen::Index axis, int upper) const {
    return probes_[1 + 2 * axis + upper];
  }

  /// The height of a side above the centre. One without a finite value counts as level.
  [[nodiscard]] double rise(Eigen::Index axis, int upper) const {
    const double difference = side(axis, upper).value - value();
    return std::isfinite(difference) ? difference : 0;
  }

  /// The first and second differences, per radius.
  [[nodiscard]] double slope(Eigen::Index axis) const { return (rise(axis, 1) - rise(axis, 0)) / 2; }
  [[nodiscard]] double curvature(Eigen::Index axis) const { return rise(axis, 1) + rise(axis, 0); }

  /// Whether there is a finite centre and any slope or curvature to go by.
  [[nodiscard]] bool informative() const {
    double sum = 0;
    for (Eigen::Index i = 0; i < dimension(); ++i) sum += std::abs(rise(i, 0)) + std::abs(rise(i, 1));
    return sum > 0 && sum < infinity;
  }

  /// Whether the objective looks nearly like a sum of terms in one variable each.
  [[nodiscard]] bool separable() const {
    double sum = 0;
    double size = 0;
    for (Eigen::Index i = 0; i < dimension(); ++i) {
      sum += better_side(i).value - value();
      size += std::abs(better_side(i).value - value());
    }
    const double rounding = relative_rounding * static_cast<double>(dimension()) * std::abs(value());
    return size < infinity && std::abs(corner_.value - value() - sum) <= separable_error * size + rounding;
  }

  [[nodiscard]] Sample best() const {
    Eigen::Index least = 0;
    for (Eigen::Index k = 1; k < probes_.size(); ++k)
      least = probes_[k].value < probes_[least].value ? k : least;
    Sample best{centre_, probes_[least].value};
    best.x[probes_[least].axis] = probes_[least].place;
    best.keep_better(corner_.x, corner_.value);
    return best;
  }

  void state(Archive& archive) {
    archive(centre_, radius_, probes_, corner_, done_);
    archive.check(probes_.size() == 1 + 2 * dimension());
  }

 private:
  /// Effects add up if their sum is right to this share of their sizes, or to this share of the value for
  /// each axis.
  static constexpr double separable_error = 1e-2;
  static constexpr double relative_rounding = 1e-14;

  [[nodiscard]] const AxisProbes::Probe& better_side(Eigen::Index axis) const {
    return side(axis, side(axis, 1).value < side(axis, 0).value ? 1 : 0);
  }

  Eigen::VectorXd centre_;
  double radius_;
  AxisProbes probes_;
  Sample corner_;
  bool done_ = false;
};

}  // namespace evenstep::detail
