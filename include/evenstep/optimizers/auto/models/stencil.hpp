#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/models/axis_probes.hpp>
#include <evenstep/optimizers/auto/models/parabola.hpp>
#include <evenstep/optimizers/auto/sample.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The first points of a local search: a centre, a step to either side on each axis, and the corner that
/// takes the better side of each. The sides give slopes and curvatures. The corner shows whether their
/// effects add up.
class Stencil {
 public:
  /// Takes its centre as a proposal. Its own points lie between the bounds, not on their folds.
  Stencil(const Space& space, const Eigen::VectorXd& proposal, double radius, Eigen::Index batch)
      : proposal_(proposal),
        centre_(proposal),
        radius_(radius),
        probes_(proposal.size(), batch),
        corner_{proposal} {
    space.fold(centre_);
    probes_.add(0, centre_[0]);
    for (Eigen::Index i = 0; i < centre_.size(); ++i) {
      const double x = centre_[i];
      const double low = std::max(x - radius, space.lower[i]);
      const double high = std::min(x + radius, space.upper[i]);
      probes_.add(i, x - low < least_room * (high - x) ? std::midpoint(x, high) : low);
      probes_.add(i, high - x < least_room * (x - low) ? std::midpoint(x, low) : high);
    }
  }

  /// Its points in n variables.
  [[nodiscard]] static Eigen::Index size(Eigen::Index n) { return 2 * n + 2; }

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
  [[nodiscard]] const Eigen::VectorXd& proposal() const { return proposal_; }
  [[nodiscard]] const Eigen::VectorXd& centre() const { return centre_; }
  [[nodiscard]] double value() const { return probes_[0].value; }
  /// The side below the centre (0) or above it (1), except where a bound leaves no room for that.
  [[nodiscard]] const AxisProbes::Probe& side(Eigen::Index axis, int upper) const {
    return probes_[1 + 2 * axis + upper];
  }

  /// Through the three points on an axis, in radii. A side without a finite value counts as
  /// one as high as the centre.
  [[nodiscard]] Parabola parabola(Eigen::Index axis) const {
    return {offset(axis, 1), rise(axis, 1), offset(axis, 0), rise(axis, 0)};
  }

  /// Whether there is a finite centre and any slope or curvature to go by.
  [[nodiscard]] bool informative() const {
    double sum = 0;
    for (Eigen::Index i = 0; i < dimension(); ++i) sum += std::abs(rise(i, 0)) + std::abs(rise(i, 1));
    return sum > 0 && sum < infinity;
  }

  /// Whether the effects of the axes add up at the corner, to this share of their sizes.
  [[nodiscard]] bool adds_up(double tolerance) const {
    double sum = 0;
    double size = 0;
    for (Eigen::Index i = 0; i < dimension(); ++i) {
      sum += better_side(i).value - value();
      size += std::abs(better_side(i).value - value());
    }
    const double rounding = relative_rounding * static_cast<double>(dimension()) * std::abs(value());
    return size < infinity && std::abs(corner_.value - value() - sum) <= tolerance * size + rounding;
  }

  [[nodiscard]] Sample best() const {
    Eigen::Index least = 0;
    for (Eigen::Index k = 1; k < probes_.size(); ++k)
      least = probes_[k].value < probes_[least].value ? k : least;
    Sample best{probes_[least].from(centre_), probes_[least].value};
    best.keep_better(corner_.x, corner_.value);
    return best;
  }

  void state(Archive& archive) {
    archive(proposal_, centre_, radius_, probes_, corner_, done_);
    archive.check(probes_.size() == 1 + 2 * dimension());
  }

 private:
  /// The error of a value, as a share of it.
  static constexpr double relative_rounding = 1e-14;
  /// A side with less than this share of the room of the other goes halfway to that one.
  static constexpr double least_room = 0.2;

  [[nodiscard]] const AxisProbes::Probe& better_side(Eigen::Index axis) const {
    return side(axis, side(axis, 1).value < side(axis, 0).value ? 1 : 0);
  }

  [[nodiscard]] double rise(Eigen::Index axis, int upper) const {
    return finite_or_zero(side(axis, upper).value - value());
  }
  [[nodiscard]] double offset(Eigen::Index axis, int upper) const {
    return (side(axis, upper).place - centre_[axis]) / radius_;
  }

  Eigen::VectorXd proposal_;
  Eigen::VectorXd centre_;
  double radius_;
  AxisProbes probes_;
  Sample corner_;
  bool done_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
