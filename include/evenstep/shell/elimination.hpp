#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/polyhedron.hpp>
#include <evenstep/linalg/least_distance.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Solves each linear equality for one variable, which then depends on the others. That includes equalities
/// that only follow from several rows and bounds, so the points that are left have an interior.
///
/// It works on u, which is x with each variable divided by its scale, and 1 appended.
class Elimination {
 public:
  Elimination() = default;

  /// `start` is a point of the polyhedron. A variable with scale 0 is fixed there.
  Elimination(const Polyhedron& polyhedron, const Eigen::VectorXd& scales, const Eigen::VectorXd& start)
      : scales_(scales) {
    const Eigen::Index n = start.size();
    for (Eigen::Index i = 0; i < n; ++i) {
      const auto has = [&](const LinearRow& row) { return row.coefficients[i] != 0; };
      if (scales[i] == 0 || std::none_of(polyhedron.rows.begin(), polyhedron.rows.end(), has)) continue;
      LinearRow bounds{Eigen::VectorXd::Zero(n), polyhedron.lower[i], polyhedron.upper[i]};
      bounds.coefficients[i] = 1;
      add(bounds, start, i);
    }
    for (const LinearRow& row : polyhedron.rows) add(row, start, no_variable);
    for (const Form& form : forms_) {
      if (form.lower == form.upper) eliminate(form, form.lower);
    }
    const Eigen::VectorXd u = scaled(start);
    while (const std::optional<Side> side = implied_equality(u)) eliminate(*side->form, side->limit());
  }

  [[nodiscard]] bool depends(Eigen::Index variable) const {
    return std::any_of(forms_.begin(), forms_.end(),
                       [&](const Form& form) { return form.variable == variable && form.solved; });
  }

  /// Sets the variables of x that depend on the others. A bound is hit exactly, whatever the sum has rounded:
  /// an objective that fails there would otherwise fail at random, and trap the search.
  void complete(Eigen::VectorXd& x) const {
    const Eigen::VectorXd u = scaled(x);
    const Eigen::VectorXd sizes = u.cwiseAbs();
    for (const Form& form : forms_) {
      if (!form.solved) continue;
      const double sum = form.weights.dot(u);
      const double bound = sum - form.lower < form.upper - sum ? form.lower : form.upper;
      const bool on_bound = std::abs(sum - bound) < bound_rounding * form.peaks.dot(sizes);
      x[form.variable] = on_bound ? bound : std::clamp(sum, form.lower, form.upper);
    }
  }

  /// The size of the numbers that each variable of x is computed from.
  [[nodiscard]] Eigen::VectorXd sizes(const Eigen::VectorXd& x) const {
    Eigen::VectorXd result = x;
    for (Eigen::Index i = 0; i < x.size(); ++i)
      result[i] = std::abs(x[i]) + Polyhedron::least_size * scales_[i];
    const Eigen::VectorXd u = scaled(result);
    for (const Form& form : forms_) {
      if (form.solved) result[form.variable] = form.peaks.dot(u);
    }
    return result;
  }

  /// How each variable changes with u[i].
  [[nodiscard]] Eigen::VectorXd direction(Eigen::Index i) const {
    Eigen::VectorXd result = Eigen::VectorXd::Zero(scales_.size());
    result[i] = scales_[i];
    for (const Form& form : forms_) {
      if (form.solved) result[form.variable] = form.weights[i];
    }
    return result;
  }

  /// The inequalities that are left, other than the bounds of free variables, as normalsᵀ·z <= offsets. z is
  /// these entries of u.
  void write_walls(const std::vector<Eigen::Index>& variables, Matrix& normals,
                   Eigen::VectorXd& offsets) const {
    std::vector<Side> walls = sides();
    std::erase_if(walls,
                  [](const Side& side) { return side.form->variable != no_variable && !side.form->solved; });
    normals.resize(std::ssize(variables), std::ssize(walls));
    offsets.resize(normals.cols());
    for (Eigen::Index k = 0; const Side& wall : walls) {
      for (Eigen::Index axis = 0; const Eigen::Index i : variables) normals(axis++, k) = wall.normal(i);
      offsets[k++] = wall.sign * (wall.limit() - wall.form->weights[scales_.size()]) / wall.length;
    }
  }

 private:
  static constexpr Eigen::Index no_variable = -1;
  /// A sum below this share of its terms is 0.
  static constexpr double rounding = 1e-12;
  /// So is a distance below this many steps, from a start of that size.
  static constexpr double least_distance = 1e-13;
  /// A variable is on its bound within this share of its terms.
  static constexpr double bound_rounding = 2e-15;
  /// A limit this many steps away is none: no search gets there.
  static constexpr double farthest = 1e140;

  /// lower <= weights·u <= upper: a row, or a variable with its bounds.
  struct Form {
    Eigen::VectorXd weights;
    /// The largest number that has gone into each weight.
    Eigen::VectorXd peaks;
    double lower;
    double upper;
    Eigen::Index variable;
    bool solved = false;
  };

  /// One finite limit of a form that varies.
  struct Side {
    const Form* form;
    double sign;
    double length;

    [[nodiscard]] double limit() const { return sign > 0 ? form->upper : form->lower; }
    [[nodiscard]] double normal(Eigen::Index i) const { return sign * form->weights[i] / length; }
  };

  void add(const LinearRow& row, const Eigen::VectorXd& start, Eigen::Index variable) {
    const Eigen::Index n = start.size();
    Form form{Eigen::VectorXd::Zero(n + 1), Eigen::VectorXd::Zero(n + 1), row.lower, row.upper, variable};
    for (Eigen::Index i = 0; i < n; ++i) {
      const double term = row.coefficients[i] * (scales_[i] > 0 ? scales_[i] : start[i]);
      form.weights[scales_[i] > 0 ? i : n] += term;
      form.peaks[scales_[i] > 0 ? i : n] += std::abs(term);
    }
    forms_.push_back(form);
  }

  /// Variables that are not free have no weight, and count as 0.
  [[nodiscard]] Eigen::VectorXd scaled(const Eigen::VectorXd& x) const {
    Eigen::VectorXd u = Eigen::VectorXd::Ones(x.size() + 1);
    for (Eigen::Index i = 0; i < x.size(); ++i) u[i] = scales_[i] > 0 ? x[i] / scales_[i] : 0;
    for (const Form& form : forms_) {
      if (form.solved) u[form.variable] = 0;
    }
    return u;
  }

  /// The entry of u that weighs most.
  [[nodiscard]] Eigen::Index pivot(const Form& form) const {
    Eigen::Index best = 0;
    for (Eigen::Index i = 0; i < scales_.size(); ++i)
      best = std::abs(form.weights[i]) >= std::abs(form.weights[best]) ? i : best;
    return best;
  }

  /// One step of Gauss and Jordan's method. An equation that repeats others has no weights left.
  void eliminate(Form equation, double value) {
    const Eigen::Index n = scales_.size();
    const Eigen::Index p = pivot(equation);
    if (equation.weights[p] == 0) return;
    equation.weights[n] -= value;
    equation.peaks[n] = std::max(equation.peaks[n], std::abs(value));
    for (Form& form : forms_) {
      form.solved = form.solved || form.variable == p;
      const double factor = form.weights[p] / equation.weights[p];
      for (Eigen::Index i = 0; i <= n && factor != 0; ++i) {
        form.weights[i] -= factor * equation.weights[i];
        form.peaks[i] = std::max(form.peaks[i], std::abs(factor) * equation.peaks[i]);
        if (i < n && std::abs(form.weights[i]) <= rounding * form.peaks[i]) form.weights[i] = 0;
      }
      form.weights[p] = form.peaks[p] = 0;
    }
  }

  [[nodiscard]] std::vector<Side> sides() const {
    std::vector<Side> all;
    for (const Form& form : forms_) {
      const double longest = std::abs(form.weights[pivot(form)]);
      if (longest == 0) continue;
      double squares = 0;
      for (Eigen::Index i = 0; i < scales_.size(); ++i) squares += std::pow(form.weights[i] / longest, 2);
      for (const double sign : {-1.0, 1.0}) {
        const Side side{&form, sign, longest * std::sqrt(squares)};
        if (std::abs(side.limit()) / side.length < farthest) all.push_back(side);
      }
    }
    return all;
  }

  /// If no direction leads away from all the sides that u lies on, the one that shows it cannot be left at
  /// all.
  [[nodiscard]] std::optional<Side> implied_equality(const Eigen::VectorXd& u) const {
    const Eigen::VectorXd sizes = u.cwiseAbs();
    double size = Polyhedron::least_size;
    for (Eigen::Index i = 0; i < scales_.size(); ++i) size = std::clamp(sizes[i], size, 1.0);
    std::vector<Side> tight = sides();
    std::erase_if(tight, [&](const Side& side) {
      return side.sign * (side.limit() - side.form->weights.dot(u)) >
             rounding * side.form->peaks.dot(sizes) + least_distance * size * side.length;
    });
    Matrix normals(scales_.size(), std::ssize(tight));
    for (Eigen::Index k = 0; const Side& side : tight) {
      for (Eigen::Index i = 0; i < normals.rows(); ++i) normals(i, k) = side.normal(i);
      ++k;
    }
    const LeastDistance away(normals, Eigen::VectorXd::Constant(normals.cols(), -1));
    return away.conflict ? std::optional(tight[static_cast<std::size_t>(*away.conflict)]) : std::nullopt;
  }

  Eigen::VectorXd scales_;
  std::vector<Form> forms_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
