#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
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
};

struct Quadratic {
  Eigen::VectorXd gradient;
  Matrix hessian;
};

/// The gradient and the Hessian at a point, by finite differences that keep within the bounds and on the
/// grid. It asks for one row at a time. A value that is missing counts as no change, and so do categories.
class Differences : public Quadratic {
 public:
  explicit Differences(Eigen::Index n)
      : Quadratic{Eigen::VectorXd::Zero(n), Matrix::Zero(n, n)},
        first_(gradient),
        second_(gradient),
        rises_(gradient),
        row_(n) {}

  /// Unless the variables are `coupled`, the Hessian is taken to be diagonal.
  void begin(const Space& space, const Eigen::VectorXd& centre, bool coupled = true) {
    *this = Differences(centre.size());
    coupled_ = coupled;
    for (Eigen::Index i = 0; i < centre.size(); ++i) set_offsets(space, centre, i, k.spacing);
    row_ = -1;
    next_row();
  }

  [[nodiscard]] bool done() const { return row_ == gradient.size(); }

  [[nodiscard]] bool asks_as(const Differences& other) const {
    return row_ == other.row_ && first_ == other.first_ && coupled_ == other.coupled_;
  }

  /// Two points on the row's axis, and the first of those together with each axis before it.
  void propose(const Eigen::VectorXd& centre, Matrix& points) const {
    points.resize(centre.size(), 2 + (first_.head(partners()).array() != 0).count());
    for (Eigen::Index j = 0; j < points.cols(); ++j) {
      points.col(j) = centre;
      points(row_, j) += j == 1 ? second_[row_] : first_[row_];
    }
    for (Eigen::Index i = 0, j = 2; i < partners(); ++i) {
      if (first_[i] != 0) points(i, j++) += first_[i];
    }
  }

  /// Says whether the row is to be asked for again, with longer offsets, since these heights above the centre
  /// show no curvature beyond the noise.
  bool lengthen(const Space& space, const Eigen::VectorXd& centre, const Eigen::VectorXd& rises,
                double noise) {
    const double a = first_[row_];
    const double b = second_[row_];
    const bool lost = std::abs(rises[0] - rises[1] * a / b) < k.deviations * noise;
    if (!lost || k.lengthening * std::abs(a) > k.longest) return false;
    set_offsets(space, centre, row_, k.lengthening * std::abs(a));
    if (std::abs(first_[row_]) > 2 * std::abs(a)) return true;
    first_[row_] = a;  // The bounds leave no room.
    second_[row_] = b;
    return false;
  }

  /// Takes the heights of those points above the centre.
  void update(const Eigen::VectorXd& rises) {
    const double a = first_[row_];
    const Parabola parabola(a, rises[0], second_[row_], rises[1]);
    rises_[row_] = rises[0];
    hessian(row_, row_) = parabola.curvature;
    gradient[row_] = parabola.slope;
    for (Eigen::Index i = 0, j = 2; i < partners(); ++i) {
      if (first_[i] != 0)
        hessian(i, row_) = hessian(row_, i) =
            finite_or_zero((rises[j++] - rises[0] - rises_[i]) / (a * first_[i]));
    }
    next_row();
  }

  /// Once it is done: a step on all axes at once, and whether a rise over that is the sum of theirs.
  [[nodiscard]] const Eigen::VectorXd& corner() const { return first_; }
  [[nodiscard]] bool adds_up(double rise) const {
    return std::abs(rise - rises_.sum()) <= k.additive_error * rises_.cwiseAbs().sum();
  }

  void state(Archive& archive) {
    archive(gradient, hessian, first_, second_, rises_, coupled_);
    archive.within(row_, 0, gradient.size());
  }

 private:
  static constexpr DifferencesConstants k{};

  [[nodiscard]] Eigen::Index partners() const { return coupled_ ? row_ : 0; }

  void set_offsets(const Space& space, const Eigen::VectorXd& centre, Eigen::Index i, double spacing) {
    const double gap = space.gap(i, centre[i]);
    if (gap < 0 || space.is_category(i)) return;
    const double h = gap > 0 ? gap * std::max(1.0, std::round(spacing / gap)) : spacing;
    const auto fits = [&](double offset) {
      const double u = centre[i] + offset;
      return u >= space.lower[i] - gap / 2 && u <= space.upper[i] + gap / 2;
    };
    const auto landed = [&](double offset) {
      return space.whole(i, std::clamp(centre[i] + offset, space.lower[i], space.upper[i])) - centre[i];
    };
    const double first = fits(h) ? h : -h;
    first_[i] = landed(first);
    second_[i] = landed(fits(-first) ? -first : 2 * first);
  }

  void next_row() {
    ++row_;
    while (!done() && first_[row_] == 0) ++row_;
  }

  Eigen::VectorXd first_;  // The two offsets on each axis. They are equal if it has only two values.
  Eigen::VectorXd second_;
  Eigen::VectorXd rises_;  // At the first.
  Eigen::Index row_;
  bool coupled_ = true;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
