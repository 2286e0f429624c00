#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/scale.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The domain as an algorithm sees it: the free variables only, each divided by its first step. A logarithmic
/// variable is there as its logarithm. Nothing is
/// shifted, so an optimum at zero can be approached as closely as the numbers allow.
///
/// An algorithm may propose any finite point, which is then folded into the bounds. Further than `margin`
/// from a bound nothing changes. Within it a parabola takes over, whose vertex, `margin` beyond the bound,
/// lands on the bound; past the vertex the picture is mirrored. An optimum on a bound thus becomes a smooth
/// minimum, with no penalty and no use of values. The shape is that of pycma's
/// BoxConstraintsLinQuadTransformation.
struct Space {
  /// Where the search starts, and its first standard deviation on every axis.
  Eigen::VectorXd start;
  double step = 1;
  /// The bounds and the start region. Points between them go through `unfold` before they are proposed.
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  Eigen::VectorXd region_lower;
  Eigen::VectorXd region_upper;
  /// Zero for integers, and for an algorithm whose points are clipped, so that `unfold` does nothing.
  Eigen::VectorXd margin;
  /// The distance between two values of an integer variable; 0 if it is continuous, -1 if it has no effect.
  /// The values of a logarithmic integer are not evenly spaced, and this is their distance at the start. So
  /// step by `gap`, and round by `whole`.
  Eigen::VectorXd grid;
  /// The change in a variable's logarithm over one unit of its axis; 0 if it is not logarithmic.
  Eigen::VectorXd log_unit;
  /// The integer axes whose values have no order, in rising order.
  std::vector<Eigen::Index> categories;
  /// The walls, which are the linear constraints that the bounds do not express. A folded point z is inside
  /// where wall_normalsᵀ·z <= wall_offsets. Each normal is a column of length 1.
  Matrix wall_normals;
  Eigen::VectorXd wall_offsets;
  /// Whether any bound is finite.
  bool bounded = false;
  /// Whether the start is a guess that must itself be evaluated, so that the result cannot be worse.
  bool guessed = false;
  /// The length against which precision is measured near zero. Below 1 where the steps come from a wide box,
  /// whose width says nothing about the precision that is wanted.
  double resolution = 1;

  [[nodiscard]] Eigen::Index dimension() const { return start.size(); }

  [[nodiscard]] bool is_category(Eigen::Index i) const {
    return std::binary_search(categories.begin(), categories.end(), i);
  }
  /// The number of values of a category.
  [[nodiscard]] Eigen::Index choices(Eigen::Index i) const {
    return 1 + static_cast<Eigen::Index>(std::round((upper[i] - lower[i]) / grid[i]));
  }
  /// The one with this number.
  [[nodiscard]] double choice(Eigen::Index i, Eigen::Index number) const {
    return whole(i, lower[i] + grid[i] * static_cast<double>(number));
  }

  /// The nearest value of an integer to u, which is between the bounds. On any other axis, u.
  [[nodiscard]] double whole(Eigen::Index i, double u) const {
    if (grid[i] <= 0) return u;
    return log_unit[i] > 0 ? std::log(count_at(i, u)) / log_unit[i] : grid[i] * std::round(u / grid[i]);
  }

  /// The nearest value that variable i can take, to any u.
  [[nodiscard]] double nearest_value(Eigen::Index i, double u) const {
    return whole(i, std::clamp(u, lower[i], upper[i]));
  }

  /// `grid` as it is at u. A step of this length from a value, up or down, rounds to the next one.
  [[nodiscard]] double gap(Eigen::Index i, double u) const {
    return grid[i] > 0 && log_unit[i] > 0 ? std::log1p(1 / count_at(i, u)) / log_unit[i] : grid[i];
  }

  /// The whole value of a logarithmic integer at u.
  [[nodiscard]] double count_at(Eigen::Index i, double u) const {
    return std::max(1.0, std::round(Scale{.logarithmic = true}.value(u * log_unit[i])));
  }

  /// Coordinate i of the point between the bounds that a proposal stands for.
  [[nodiscard]] double fold(Eigen::Index i, double u) const {
    const double m = margin[i];
    if (u >= lower[i] + m && u <= upper[i] - m) return u;
    const double low = lower[i] - m;
    const double high = upper[i] + m;
    if (const double period = 2 * (high - low); u < low - period / 2 || u > high + period / 2) {
      u = low + std::abs(std::remainder(u - low, period));
    }
    if (u < low) u = low + (low - u);
    if (u > high) u = high - (u - high);
    if (m > 0 && u < lower[i] + m) return lower[i] + (u - low) * (u - low) / (4 * m);
    if (m > 0 && u > upper[i] - m) return upper[i] - (high - u) * (high - u) / (4 * m);
    return u;
  }

  /// Coordinate i of a proposal that folds to x.
  [[nodiscard]] double unfold(Eigen::Index i, double x) const {
    const double m = margin[i];
    if (x < lower[i] + m) return lower[i] - m + 2 * std::sqrt(m * std::max(0.0, x - lower[i]));
    if (x > upper[i] - m) return upper[i] + m - 2 * std::sqrt(m * std::max(0.0, upper[i] - x));
    return x;
  }

  [[nodiscard]] Eigen::VectorXd folded(Eigen::VectorXd proposal) const {
    fold(proposal);
    return proposal;
  }

  [[nodiscard]] Matrix unfolded(Matrix points) const {
    unfold(points);
    return points;
  }

  /// Whether coordinate i, at x, is within `tolerance` of a bound that this slope drives it toward.
  [[nodiscard]] bool presses(Eigen::Index i, double x, double slope, double tolerance) const {
    return (slope > 0 ? x - lower[i] : upper[i] - x) <= tolerance;
  }

  /// Folds or unfolds each column in place.
  void fold(Eigen::Ref<Matrix> points) const {
    for (Eigen::Index j = 0; bounded && j < points.cols(); ++j) {
      for (Eigen::Index i = 0; i < points.rows(); ++i) points(i, j) = fold(i, points(i, j));
    }
  }

  void unfold(Eigen::Ref<Matrix> points) const {
    for (Eigen::Index j = 0; bounded && j < points.cols(); ++j) {
      for (Eigen::Index i = 0; i < points.rows(); ++i) points(i, j) = unfold(i, points(i, j));
    }
  }

  /// Turns each column, a point of the unit cube, into the proposal for that point of the start region.
  void spread_over_region(Eigen::Ref<Matrix> points) const {
    for (Eigen::Index j = 0; j < points.cols(); ++j) {
      points.col(j) = region_lower + points.col(j).cwiseProduct(region_upper - region_lower);
    }
    unfold(points);
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
