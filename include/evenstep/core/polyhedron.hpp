#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/linear_row.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/projection.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Whether x meets a row to within this share of its terms, for variables of these sizes.
inline bool meets(const LinearRow& row, const Eigen::VectorXd& x, const Eigen::VectorXd& sizes,
                  double share) {
  double slack = 0;
  for (Eigen::Index i = 0; i < x.size(); ++i) slack += share * std::abs(row.coefficients[i]) * sizes[i];
  const double sum = row.coefficients.dot(x);
  return std::isfinite(sum) && sum >= row.lower - slack && sum <= row.upper + slack;
}

/// The points between bounds that meet linear rows.
struct Polyhedron {
  std::vector<LinearRow> rows;
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;

  /// A variable near 0 still counts as this many steps in size, when rounding is allowed for.
  static constexpr double least_size = 1e-15;

  /// The same points, with each bound moved in as far as single rows show that it can be.
  [[nodiscard]] Polyhedron tightened() const {
    Polyhedron tight = *this;
    for (int pass = 0; pass < tightening_passes; ++pass) {
      for (const LinearRow& row : rows) {
        tight.tighten(row.coefficients, 1, row.upper);
        tight.tighten(row.coefficients, -1, -row.lower);
      }
    }
    return tight;
  }

  /// The point that is the fewest steps from x, which is within the bounds, or nothing if there is no point.
  [[nodiscard]] std::optional<Eigen::VectorXd> nearest(const Eigen::VectorXd& x,
                                                       const Eigen::VectorXd& steps) const {
    Eigen::VectorXd units = steps;
    for (double& unit : units) unit = unit > 0 ? unit : 1;
    if (contains(x, units)) return x;
    if (std::optional<Eigen::VectorXd> found = nearest_in(x, units)) return found;
    // Steps that are far too long for the rows make these look parallel.
    const Polyhedron tight = tightened();
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      if (tight.lower[i] < tight.upper[i]) units[i] = std::min(units[i], tight.upper[i] - tight.lower[i]);
    }
    if (std::optional<Eigen::VectorXd> found = nearest_in(x, units)) return found;
    return nearest_in(x, Eigen::VectorXd::Ones(x.size()));
  }

  /// The first row that leaves no point, where all of them leave none.
  [[nodiscard]] std::size_t first_conflict(const Eigen::VectorXd& x, const Eigen::VectorXd& steps) const {
    std::size_t met = 0;
    for (std::size_t unmet = rows.size(); met + 1 < unmet;) {
      Polyhedron part = *this;
      part.rows.resize((met + unmet) / 2);
      (part.nearest(x, steps) ? met : unmet) = part.rows.size();
    }
    return met;
  }

 private:
  static constexpr double rounding = 1e-13;
  static constexpr int tightening_passes = 3;
  /// A range below this share of a row's terms says that the variable is pinned, and nothing of its scale.
  static constexpr double pinned = 1e-10;

  [[nodiscard]] bool contains(const Eigen::VectorXd& x, const Eigen::VectorXd& units) const {
    Eigen::VectorXd sizes = x;
    for (Eigen::Index i = 0; i < x.size(); ++i) sizes[i] = std::abs(x[i]) + least_size * units[i];
    return std::all_of(rows.begin(), rows.end(),
                       [&](const LinearRow& row) { return meets(row, x, sizes, rounding); });
  }

  [[nodiscard]] std::optional<Eigen::VectorXd> nearest_in(Eigen::VectorXd x,
                                                          const Eigen::VectorXd& units) const {
    Matrix normals(x.size(), 2 * std::ssize(rows));
    Eigen::VectorXd offsets(normals.cols());
    Eigen::Index walls = 0;
    for (const LinearRow& row : rows) {
      double longest = tiny;
      for (Eigen::Index i = 0; i < x.size(); ++i)
        longest = std::max(longest, std::abs(row.coefficients[i] * units[i]));
      for (const double sign : {1.0, -1.0}) {
        offsets[walls] = sign * (sign > 0 ? row.upper : row.lower) / longest;
        for (Eigen::Index i = 0; i < x.size(); ++i)
          normals(i, walls) = sign * row.coefficients[i] * units[i] / longest;
        if (offsets[walls] < infinity) ++walls;
      }
    }
    normals.conservativeResize(Eigen::NoChange, walls);
    const Eigen::VectorXd low = lower.cwiseQuotient(units);
    const Eigen::VectorXd high = upper.cwiseQuotient(units);
    const Eigen::VectorXd from = x.cwiseQuotient(units);
    Eigen::VectorXd z = from;
    if (!Projection(normals, offsets, low, high).move_inside(z)) return std::nullopt;
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      if (z[i] == from[i]) continue;
      x[i] = z[i] <= low[i]    ? lower[i]
             : z[i] >= high[i] ? upper[i]
                               : std::clamp(z[i] * units[i], lower[i], upper[i]);
    }
    return contains(x, units) ? std::optional(x) : std::nullopt;
  }

  /// By sign·a·x <= limit. The other variables are summed from both ends, since taking one out of a total
  /// would cancel.
  void tighten(const Eigen::VectorXd& a, double sign, double limit) {
    const auto least = [&](Eigen::Index i) {
      return a[i] == 0 ? 0 : std::min(sign * a[i] * lower[i], sign * a[i] * upper[i]);
    };
    Eigen::VectorXd after = Eigen::VectorXd::Zero(a.size());
    for (Eigen::Index i = a.size() - 1; i > 0; --i) after[i - 1] = after[i] + least(i);
    double before = 0;
    for (Eigen::Index i = 0; i < a.size(); before += least(i++)) {
      const double left = limit - (before + after[i]);
      const double terms = std::abs(limit) + std::abs(before) + std::abs(after[i]);
      if (a[i] == 0 || !(left - least(i) > pinned * terms)) continue;
      if (sign * a[i] > 0) upper[i] = std::min(upper[i], left / (sign * a[i]));
      if (sign * a[i] < 0) lower[i] = std::max(lower[i], left / (sign * a[i]));
    }
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
