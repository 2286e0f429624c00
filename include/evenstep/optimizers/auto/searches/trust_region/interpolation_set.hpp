#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/band.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/outcome_model.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct InterpolationSetConstants {
  /// It keeps this many points for each term of a quadratic and a few more, up to a limit that bounds its
  /// time, but at least the last number for each variable.
  double points_per_term = 1.2;
  double spare_points = 8;
  double most_points = 260;
  double least_per_variable = 2.5;
  /// The limit with constraints or residuals, whose steps take several rounds.
  double most_points_for_rounds = 150;
  /// An outlier's change is this many times both the output and what its steepest slope so far would make.
  /// Before there are slopes, the next number of times the output or 1.
  double outlier_ratio = 30;
  double first_outlier_ratio = 1e15;
  /// A constraint may be a band if its least value is above minus this share of its greatest.
  double band_depth = 0.1;
};

/// A centre and the evaluated points nearest to it, with their outputs: all that the models are made from.
class InterpolationSet {
 public:
  /// Its points have this many coordinates, and vary in n directions.
  InterpolationSet(Eigen::Index coordinates, Eigen::Index n, const Outputs& outputs)
      : coordinates_(coordinates),
        n_(n),
        outputs_(outputs),
        steepest_(Eigen::VectorXd::Zero(outputs.constraints() + 2)),
        half_widths_(Eigen::VectorXd::Zero(outputs.inequalities)) {}

  [[nodiscard]] Eigen::Index capacity() const {
    const auto n = static_cast<double>(n_);
    const double enough = k.points_per_term * n * (n + 3) / 2 + k.spare_points;
    const double most = outputs_.size() > 1 ? k.most_points_for_rounds : k.most_points;
    return static_cast<Eigen::Index>(std::max(std::min(enough, most), k.least_per_variable * n));
  }

  [[nodiscard]] const Outputs& outputs() const { return outputs_; }
  [[nodiscard]] Eigen::Index size() const { return std::ssize(points_); }
  [[nodiscard]] const Eigen::VectorXd& centre() const { return points_[centre_].z; }
  /// The outputs at the centre.
  [[nodiscard]] Eigen::VectorXd y() const { return mirrored(points_[centre_]); }
  /// How many points in a row have had just those.
  [[nodiscard]] std::int64_t ties() const { return ties_; }

  /// Whether an output is out of all proportion to those so far, as an overflowing exponential or a penalty
  /// value is. One such point would decide the whole model.
  [[nodiscard]] bool is_outlier(const Eigen::VectorXd& z, const Eigen::VectorXd& y) const {
    if (size() == 0) return false;
    const Point& base = points_[centre_];
    const Eigen::VectorXd own = outputs_.magnitudes(y - base.y);
    const Eigen::VectorXd there = outputs_.magnitudes(base.y);
    const double distance = (z - base.z).norm();
    for (Eigen::Index i = 0; i < own.size(); ++i) {
      const double limit = size() > n_ ? k.outlier_ratio * std::max(there[i], steepest_[i] * distance)
                                       : k.first_outlier_ratio * (there[i] + 1);
      if (own[i] > limit) return true;
    }
    return false;
  }

  /// The first point is the centre. When it is full, the point that is farthest in `local` coordinates makes
  /// room.
  template <std::invocable<const Matrix&> Local>
  void add(const Eigen::VectorXd& z, const Eigen::VectorXd& y, bool as_centre, const Local& local) {
    eigen_assert(z.size() == coordinates_ && y.size() == outputs_.size());
    ties_ = size() > 0 && y == this->y() ? ties_ + 1 : 0;
    if (size() > 0 && z == centre()) return;
    if (size() > 0)
      steepest_ =
          steepest_.cwiseMax(outputs_.magnitudes(y - points_[centre_].y) / ((z - centre()).norm() + tiny));
    if (size() == capacity()) {
      const Eigen::VectorXd distances = squared_lengths(local(offsets(centre())));
      const auto farthest =
          static_cast<std::size_t>(std::max_element(distances.begin(), distances.end()) - distances.begin());
      // The offsets leave the centre out.
      points_.erase(points_.begin() +
                    static_cast<std::ptrdiff_t>(farthest < centre_ ? farthest : farthest + 1));
      if (farthest < centre_) --centre_;
    }
    points_.push_back(
        {z, y, size() > 0 ? points_[centre_].sides : Eigen::VectorXd::Ones(outputs_.inequalities)});
    if (as_centre) centre_ = points_.size() - 1;
  }

  /// Of all its points from the origin, except a centre that is the origin.
  [[nodiscard]] Matrix offsets(const Eigen::VectorXd& origin) const {
    const bool central = size() > 0 && origin == centre();
    Matrix offsets(coordinates_, central ? size() - 1 : size());
    for (Eigen::Index j = 0; const Point& point : points_) {
      if (!central || &point != &points_[centre_]) offsets.col(j++) = point.z - origin;
    }
    return offsets;
  }

  /// The outputs of the other points, less the centre's.
  [[nodiscard]] Matrix heights() const {
    const Eigen::VectorXd base = y();
    Matrix heights(base.size(), size() - 1);
    for (Eigen::Index j = 0; const Point& point : points_) {
      if (&point != &points_[centre_]) heights.col(j++) = mirrored(point) - base;
    }
    return heights;
  }

  /// Looks for constraints that are bands, with the kriging around the centre. Says whether that may have
  /// changed the heights.
  bool find_bands(const Kriging& kriging) {
    const Eigen::Index freedom = size() - 1 - n_;
    Matrix innovations;
    Eigen::VectorXd g(size());
    Eigen::VectorXd sides(size());
    for (Eigen::Index i = 0; i < outputs_.inequalities && freedom > 0; ++i) {
      for (Eigen::Index j = 0; const Point& point : points_) {
        g[j] = point.y[1 + i];
        sides[j++] = point.sides[i];
      }
      const bool was_band = is_band(i);
      if (!was_band && !(g.minCoeff() > -k.band_depth * g.maxCoeff())) continue;
      if (innovations.size() == 0) innovations = kriging.innovations(unit_heights());
      const Band band(innovations, g, sides, was_band ? half_widths_[i] : 0, freedom);
      for (Eigen::Index j = 0; Point & point : points_) point.sides[i] = band.sides()[j++];
      half_widths_[i] = band.half_width();
      outputs_.lower[i] = band.evident() ? -2 * band.half_width() : -infinity;
    }
    return innovations.size() > 0;
  }

  void state(Archive& archive) {
    archive(points_, steepest_, half_widths_, outputs_.lower);
    archive.counters(ties_);
    archive.within(centre_, 0, points_.size() - 1);
    archive.check(size() > 0 && size() <= capacity());
    for (const Point& point : points_)
      archive.check(point.z.size() == coordinates_ && point.y.size() == outputs_.size() &&
                    point.sides.size() == outputs_.inequalities);
  }

 private:
  static constexpr InterpolationSetConstants k{};

  struct Point {
    Eigen::VectorXd z;
    Eigen::VectorXd y;
    Eigen::VectorXd sides;  // Of each inequality; see Band.

    void state(Archive& archive) {
      for (Eigen::VectorXd* vector : {&z, &y, &sides}) archive.resizable(*vector);
    }
  };

  [[nodiscard]] bool is_band(Eigen::Index i) const { return outputs_.lower[i] > -infinity; }

  [[nodiscard]] Eigen::VectorXd mirrored(const Point& point) const {
    Eigen::VectorXd y = point.y;
    for (Eigen::Index i = 0; i < outputs_.inequalities; ++i) {
      if (point.sides[i] < 0 && is_band(i)) y[1 + i] = -y[1 + i] - 2 * half_widths_[i];
    }
    return y;
  }

  /// Column j has the heights of a function that is 1 at point j, and 0 at the others.
  [[nodiscard]] Matrix unit_heights() const {
    const auto centre = static_cast<Eigen::Index>(centre_);
    Matrix heights = Matrix::Zero(size() - 1, size());
    for (Eigen::Index j = 0; j < heights.rows(); ++j) {
      heights(j, j < centre ? j : j + 1) = 1;
      heights(j, centre) = -1;
    }
    return heights;
  }

  Eigen::Index coordinates_;
  Eigen::Index n_;
  Outputs outputs_;
  std::vector<Point> points_;  // From the oldest on.
  std::size_t centre_ = 0;
  Eigen::VectorXd steepest_;  // The greatest slope so far of each of the outputs' magnitudes.
  Eigen::VectorXd half_widths_;
  std::int64_t ties_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
