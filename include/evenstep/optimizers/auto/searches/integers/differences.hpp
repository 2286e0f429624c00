#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/models/ball_program.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>
#include <evenstep/optimizers/auto/models/parabola.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct DifferencesConstants {
  /// In first steps, or as near to that as the grid allows.
  double spacing = 1e-3;
  /// A curvature shows where it makes this many deviations of the noise.
  double deviations = 100;
  /// Until then an offset grows by this factor, up to the next number of first steps.
  double lengthening = 6;
  double longest = 0.25;
  /// Rises add up if their sum is right to this share of their sizes.
  double additive_error = 1e-9;
  /// The centre keeps this many spacings from a wall. The points reach two of them.
  double wall_room = 3;
  /// The constraints get quadratics only if those take no more numbers than this.
  Eigen::Index most_numbers = 1 << 20;
};

struct Quadratic {
  Eigen::VectorXd gradient;
  Matrix hessian;

  void state(Archive& archive) { archive(gradient, hessian); }
};

/// A quadratic of the objective and one of each constraint, by finite differences that keep within the bounds
/// and on the grid. It asks for the centre with two points on each axis, and then for a step on all axes at
/// once. Unless that shows every output to be a sum of terms in one variable, the pairs of axes follow, as in
/// (8.21) of Nocedal and Wright (2006). A value that is missing counts as no change, and so do categories.
class Differences {
 public:
  Outputs outputs;
  Eigen::VectorXd centre;
  /// The objective at the centre, and then the constraints.
  Eigen::VectorXd y;

  /// A point beyond a wall would be moved, so the centre lies a little inside of x where that is near one.
  Differences(const Space& space, Outputs all, const Eigen::VectorXd& x)
      : outputs(std::move(all)), centre(x), first_(Eigen::VectorXd::Zero(x.size())), second_(first_) {
    const Eigen::Index n = x.size();
    if (space.wall_offsets.size() > 0) {
      const Halfspaces inside{space.wall_normals, space.wall_offsets.array() - k.wall_room * k.spacing};
      centre = inside.nearest(x).cwiseMax(space.lower).cwiseMin(space.upper);
    }
    y.setZero(1 + (outputs.constraints() <= k.most_numbers / (n * n) ? outputs.constraints() : 0));
    rises_.setZero(y.size(), n);
    quadratics_.assign(static_cast<std::size_t>(y.size()), {first_, Matrix::Zero(n, n)});
    for (Eigen::Index i = 0; i < n; ++i) {
      if (space.grid[i] < 0 || space.is_category(i)) continue;
      axes_.push_back(i);
      std::tie(first_[i], second_[i]) = offsets(space, i, k.spacing);
    }
  }

  [[nodiscard]] const Quadratic& objective() const { return quadratics_[0]; }
  [[nodiscard]] Eigen::Index constraints() const { return y.size() - 1; }
  [[nodiscard]] const Quadratic& constraint(Eigen::Index j) const {
    return quadratics_[static_cast<std::size_t>(1 + j)];
  }

  [[nodiscard]] bool done() const { return stage_ == Stage::pairs && row_ >= std::ssize(axes_); }

  /// The next points, which lie between the bounds.
  [[nodiscard]] Matrix points() const {
    eigen_assert(!done());
    if (stage_ == Stage::corner) return centre + first_;
    Matrix points(centre.size(), stage_ == Stage::axes ? 1 + 2 * std::ssize(axes_) : row_);
    for (Eigen::Index j = 0; j < points.cols(); ++j) {
      points.col(j) = centre;
      if (stage_ == Stage::pairs) {
        for (const Eigen::Index i : {axis(j), axis(row_)}) points(i, j) += first_[i];
      } else if (j > 0) {
        const Eigen::Index i = axis((j - 1) / 2);
        points(i, j) += j % 2 == 1 ? first_[i] : second_[i];
      }
    }
    return points;
  }

  /// Takes their outcomes. The noise is the standard deviation of the objective.
  void take(const Space& space, std::span<const Outcome> outcomes, double noise) {
    if (stage_ == Stage::axes) y = modelled(outcomes[0]);
    Matrix rises(y.size(), std::ssize(outcomes));
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) rises.col(j++) = modelled(outcome) - y;
    if (stage_ == Stage::axes) {
      if (!lengthen(space, rises, noise)) take_axes(rises);
    } else {
      stage_ == Stage::corner ? take_corner(rises) : take_pairs(rises);
    }
  }

  void state(Archive& archive) {
    archive(centre, y, first_, second_, rises_, stage_);
    for (Quadratic& quadratic : quadratics_) archive(quadratic);
    archive.within(row_, 1, std::max<Eigen::Index>(std::ssize(axes_), 1));
    archive.check(stage_ >= Stage::axes && stage_ <= Stage::pairs);
  }

 private:
  static constexpr DifferencesConstants k{};

  enum class Stage { axes, corner, pairs };

  [[nodiscard]] Eigen::Index axis(Eigen::Index j) const { return axes_[static_cast<std::size_t>(j)]; }

  [[nodiscard]] Eigen::VectorXd modelled(const Outcome& outcome) const {
    Eigen::VectorXd all = outputs.of(outcome);
    if (all.size() == 0) return Eigen::VectorXd::Constant(y.size(), not_a_number);
    all[0] = outputs.objective(all);
    return all.head(y.size());
  }

  /// One to either side, or both to the side that has room.
  [[nodiscard]] std::pair<double, double> offsets(const Space& space, Eigen::Index i, double spacing) const {
    const double gap = space.gap(i, centre[i]);
    const double h = gap > 0 ? gap * std::max(1.0, std::round(spacing / gap)) : spacing;
    const auto fits = [&](double offset) {
      const double u = centre[i] + offset;
      return u >= space.lower[i] - gap / 2 && u <= space.upper[i] + gap / 2;
    };
    const auto landed = [&](double offset) { return space.nearest_value(i, centre[i] + offset) - centre[i]; };
    const double first = fits(h) ? h : -h;
    return {landed(first), landed(fits(-first) ? -first : 2 * first)};
  }

  /// Lengthens the offsets on the axes that show no curvature beyond the noise, and says whether there are
  /// any.
  bool lengthen(const Space& space, const Matrix& rises, double noise) {
    bool any = false;
    for (Eigen::Index j = 1; const Eigen::Index i : axes_) {
      const double a = std::abs(first_[i]);
      const bool lost =
          std::abs(rises(0, j) - rises(0, j + 1) * first_[i] / second_[i]) < k.deviations * noise;
      j += 2;
      if (!lost || k.lengthening * a > k.longest) continue;
      const std::pair<double, double> longer = offsets(space, i, k.lengthening * a);
      if (!(std::abs(longer.first) > 2 * a)) continue;  // The bounds leave no room.
      std::tie(first_[i], second_[i]) = longer;
      any = true;
    }
    return any;
  }

  void take_axes(const Matrix& rises) {
    for (Eigen::Index j = 1; const Eigen::Index i : axes_) {
      rises_.col(i) = rises.col(j);
      for (Eigen::Index output = 0; Quadratic & quadratic : quadratics_) {
        const Parabola parabola(first_[i], rises(output, j), second_[i], rises(output, j + 1));
        quadratic.gradient[i] = parabola.slope;
        quadratic.hessian(i, i) = parabola.curvature;
        ++output;
      }
      j += 2;
    }
    stage_ = Stage::corner;
  }

  void take_corner(const Matrix& rises) {
    bool adds_up = true;
    for (Eigen::Index output = 0; output < y.size(); ++output) {
      const Eigen::VectorXd each = rises_.row(output);
      adds_up =
          adds_up && std::abs(rises(output, 0) - each.sum()) <= k.additive_error * each.cwiseAbs().sum();
    }
    stage_ = Stage::pairs;
    if (adds_up) row_ = std::max(row_, Eigen::Index{std::ssize(axes_)});
  }

  /// Of the row's axis with each before it.
  void take_pairs(const Matrix& rises) {
    const Eigen::Index a = axis(row_);
    for (Eigen::Index output = 0; Quadratic & quadratic : quadratics_) {
      for (Eigen::Index j = 0; j < row_; ++j) {
        const Eigen::Index b = axis(j);
        const double excess = rises(output, j) - rises_(output, a) - rises_(output, b);
        quadratic.hessian(a, b) = quadratic.hessian(b, a) = finite_or_zero(excess / (first_[a] * first_[b]));
      }
      ++output;
    }
    ++row_;
  }

  std::vector<Eigen::Index> axes_;  // Those that have an order and an effect.
  Eigen::VectorXd first_;           // The two offsets on each axis. They are equal if it has only two values.
  Eigen::VectorXd second_;
  Matrix rises_;                       // Of each output at the first.
  std::vector<Quadratic> quadratics_;  // In the order of y.
  Stage stage_ = Stage::axes;
  Eigen::Index row_ = 1;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
