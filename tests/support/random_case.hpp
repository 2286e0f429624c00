#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include <evenstep/core/domain.hpp>
#include <evenstep/shell/outcomes.hpp>

namespace support {

/// A problem that combines features at random, and how to run it. The objective is a convex quadratic whose
/// slope at `optimum` is balanced by the limits that are active there, so by the Karush-Kuhn-Tucker
/// conditions its least value is `least`.
class RandomCase {
  using VectorXd = Eigen::VectorXd;
  std::mt19937_64 random_;
  std::mt19937_64 scales_;  // For logarithms and names, so that a seed keeps its other features.

 public:
  /// The features that an optimizer can honour.
  enum class Features { bounds_only, all };

  RandomCase(std::uint64_t seed, Features features)
      : random_(seed), scales_(~seed), all_(features == Features::all) {
    const Eigen::Index n = 1 + pick(6) + (pick(8) == 0 ? 5 : 0);
    for (VectorXd* vector : {&optimum, &start, &lower, &upper, &unit_, &slope_, &inward_, &log_unit_})
      vector->setZero(n);
    const bool integral = has("integers", all_ && pick(4) == 0);
    const bool scaled = has("scaled", pick(3) == 0);
    const Eigen::Index style = pick(4);
    has_logarithms_ = scales_() % 3 == 0;
    if (has("names", scales_() % 4 == 0)) {
      for (Eigen::Index i = 0; i < n; ++i) variable_names.push_back("=\"part\",\n" + std::to_string(i));
    }
    for (Eigen::Index i = 0; i < n; ++i) draw_variable(i, integral && pick(2) == 0, scaled, style);
    root_ = Eigen::MatrixXd::Identity(n, n);
    if (has("coupled", pick(4) > 0)) {
      for (double& entry : root_.reshaped()) entry += uniform(-0.7, 0.7) / std::sqrt(static_cast<double>(n));
    }
    least = pick(2) == 0 ? 0 : uniform(-10, 10);
    if (has("nan", all_ && pick(4) == 0)) failing_ = draw_wall("nan-edge", offset(start));
    if (failing_ && failing_->normal.dot(inward_) > 0) inward_ = offset(start);
    if (has("constraints", all_ && pick(4) == 0)) {
      for (Eigen::Index k = 1 + pick(2); k > 0; --k) walls_.push_back(draw_wall("active", inward_));
    }
    noisy = has("noisy", all_ && pick(8) == 0);
    if (has("injected", all_ && pick(5) == 0)) injected = pick(2) == 0 ? optimum : start;
    if (has("batch", pick(4) == 0)) batch = 2 + pick(7);
    if (has("threads", pick(8) == 0)) threads = 3;
    if (has("cut", pick(3) == 0)) cut = 1 + pick(150);
    if (has("equality", all_ && pick(6) == 0 && !noisy && !integral)) equality_ = draw_equality();
    if (has("rows", all_ && pick(4) == 0)) {
      for (Eigen::Index k = 1 + pick(3); k > 0; --k) draw_row();
    }
    // These come last, so that a seed keeps its other features.
    for (const Eigen::Index i : integers) {
      const bool plain = std::find(logarithmic.begin(), logarithmic.end(), i) == logarithmic.end();
      if (has("categories", plain && upper[i] - lower[i] < 30 && pick(2) == 0)) categories.push_back(i);
    }
    residuals = has("residuals", all_ && !noisy && pick(6) == 0);
    if (injected && !allows(*injected)) injected = domain().start();
    names += " n=" + std::to_string(n);
  }

  [[nodiscard]] evenstep::Domain domain() const {
    using evenstep::Domain;
    const bool finite = lower.allFinite() && upper.allFinite();
    Domain plain = finite ? Domain::box(lower, upper).starting_at(start)
                          : Domain::around(start, unit_).bounded(lower, upper);
    if (!variable_names.empty()) plain = plain.with_names(variable_names);
    plain = plain.with_logarithmic(logarithmic);
    for (const Row& row : rows_) plain = plain.with_linear(row.a.transpose(), {row.lower}, {row.upper});
    return plain.with_integers(integers).with_categories(categories);
  }

  [[nodiscard]] double true_value(const VectorXd& x) const {
    if (residuals) return evenstep::detail::total(as_fit(x));
    const VectorXd z = offset(x);
    return least + slope_.dot(z) + root_.lazyProduct(z).squaredNorm();
  }

  /// The true value as a linear term, and residuals.
  [[nodiscard]] evenstep::Outcome as_fit(const VectorXd& x) const {
    const VectorXd z = offset(x);
    return {least + slope_.dot(z), constraints(x), equalities(x), VectorXd(root_.lazyProduct(z))};
  }

  /// The noise comes from the point and the count of its earlier calls, so that threads cannot change it.
  [[nodiscard]] double value(const VectorXd& x, std::uint64_t earlier_calls) const {
    if (failing_ && height(*failing_, x) > 0) return std::numeric_limits<double>::quiet_NaN();
    if (!noisy) return true_value(x);
    std::uint64_t bits = earlier_calls;
    for (const double coordinate : x)
      bits = evenstep::detail::derive_seed(bits, std::hash<double>()(coordinate));
    return true_value(x) + noise * (static_cast<double>(bits >> 11U) * 0x1p-52 - 1);
  }

  /// Whether the edge of the region of NaN passes through the optimum, and whether a constraint does.
  [[nodiscard]] bool has_active_edge() const { return failing_ && failing_->room == 0; }
  [[nodiscard]] bool has_active_wall() const {
    return std::any_of(walls_.begin(), walls_.end(), [](const Wall& wall) { return wall.room == 0; });
  }

  [[nodiscard]] bool constrained() const { return !walls_.empty() || equality_; }

  [[nodiscard]] VectorXd equalities(const VectorXd& x) const {
    return equality_ ? VectorXd::Constant(1, height(*equality_, x)) : VectorXd();
  }

  [[nodiscard]] bool feasible(const VectorXd& x) const {
    return (constraints(x).array() <= 0).all() && (equalities(x).array().abs() <= 1e-6).all();
  }

  [[nodiscard]] VectorXd constraints(const VectorXd& x) const {
    VectorXd g(std::ssize(walls_));
    for (Eigen::Index k = 0; const Wall& wall : walls_) g[k++] = height(wall, x);
    return g;
  }

  [[nodiscard]] bool allows(const VectorXd& x) const {
    return x.allFinite() && (x.array() >= lower.array()).all() && (x.array() <= upper.array()).all() &&
           std::all_of(logarithmic.begin(), logarithmic.end(), [&](Eigen::Index i) { return x[i] > 0; }) &&
           std::all_of(rows_.begin(), rows_.end(), [&](const Row& row) { return meets(row, x); }) &&
           std::all_of(integers.begin(), integers.end(),
                       [&](Eigen::Index i) { return x[i] == std::round(x[i]); });
  }

  static constexpr double noise = 0.01;

  std::string names;
  VectorXd optimum;
  double least = 0;
  VectorXd start;
  VectorXd lower;
  VectorXd upper;
  /// The objective is a quadratic in the logarithms of these.
  std::vector<Eigen::Index> logarithmic;
  std::vector<std::string> variable_names;
  std::vector<Eigen::Index> integers;
  /// Those of the integers whose order the optimizer is not told.
  std::vector<Eigen::Index> categories;
  /// Whether the outcomes are those of `as_fit`.
  bool residuals = false;
  bool noisy = false;
  std::optional<VectorXd> injected;
  Eigen::Index batch = 1;
  int threads = 1;
  /// The evaluations after which the run is saved, and loaded into a new optimizer; 0 for never.
  std::int64_t cut = 0;

 private:
  /// The half-space normal·z <= room.
  struct Wall {
    VectorXd normal;
    double room;
  };

  struct Row {
    VectorXd a;
    double lower;
    double upper;
  };

  [[nodiscard]] bool meets(const Row& row, const VectorXd& x) const {
    const double slack = 1e-12 * row.a.cwiseAbs().dot(x.cwiseAbs() + unit_);
    return row.a.dot(x) >= row.lower - slack && row.a.dot(x) <= row.upper + slack;
  }

  Eigen::Index pick(std::uint64_t count) { return static_cast<Eigen::Index>(random_() % count); }
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() >> 11U) * 0x1p-53;
  }

  bool has(const std::string& name, bool present) {
    if (present && names.find(name) == std::string::npos) names += " " + name;
    return present;
  }

  [[nodiscard]] VectorXd offset(const VectorXd& x) const {
    VectorXd z = (x - optimum).cwiseQuotient(unit_);
    for (const Eigen::Index i : logarithmic) z[i] = (std::log(x[i]) - std::log(optimum[i])) / log_unit_[i];
    return z;
  }
  [[nodiscard]] double height(const Wall& wall, const VectorXd& x) const {
    return wall.normal.dot(offset(x)) - wall.room;
  }

  /// The distance from the optimum to a bound, in units. Styles 0 to 3 are: no bounds, a box, a box with
  /// sides that mean no limit, and any of these.
  double draw_reach(Eigen::Index style) {
    constexpr double endless = std::numeric_limits<double>::infinity();
    if (style == 0 || (style == 3 && has("one-sided", pick(3) == 0))) return endless;
    if (style >= 2 && has("wide", pick(2) == 0)) return std::pow(10.0, pick(2) == 0 ? uniform(12, 40) : 300);
    if (has("on-bound", pick(5) == 0)) return 0;
    return has("narrow", pick(8) == 0) ? uniform(1e-3, 1e-2) : uniform(0.5, 5);
  }

  void draw_variable(Eigen::Index i, bool integer, bool scaled, Eigen::Index style) {
    const auto rounded = [&](double x) { return integer ? std::round(x) : x; };
    unit_[i] = integer  ? 1 + static_cast<double>(pick(3))
               : scaled ? std::pow(10.0, uniform(-3, pick(8) == 0 ? 15 : 3))
                        : 1;
    optimum[i] = rounded(unit_[i] * uniform(-3, 3));
    lower[i] = rounded(optimum[i] - unit_[i] * draw_reach(style));
    upper[i] = rounded(optimum[i] + unit_[i] * draw_reach(style));
    if (style > 0 && has("fixed", pick(12) == 0)) lower[i] = upper[i] = optimum[i];
    if (lower[i] == optimum[i]) slope_[i] += uniform(0, 2);
    if (upper[i] == optimum[i]) slope_[i] -= uniform(0, 2);
    start[i] = std::clamp(rounded(optimum[i] + unit_[i] * uniform(-4, 4)), lower[i], upper[i]);
    if (has("logarithmic", has_logarithms_ && scales_() % 2 == 0)) make_logarithmic(i, integer);
    if (lower[i] < upper[i]) has("start-on-bound", start[i] == lower[i] || start[i] == upper[i]);
    inward_[i] = upper[i] == optimum[i] ? 0 : 1;
    if (lower[i] < optimum[i]) inward_[i] -= 2 * static_cast<double>(upper[i] == optimum[i] || i % 2 == 0);
    if (integer) integers.push_back(i);
  }

  /// Lays the variable out anew, with as many units between its places, up to a limit.
  void make_logarithmic(Eigen::Index i, bool integer) {
    logarithmic.push_back(i);
    log_unit_[i] = 0.2 * static_cast<double>(1 + scales_() % (integer ? 3 : 10));
    const double best = integer ? std::pow(3, scales_() % 8) : std::pow(10, scales_() % 25) * 1e-12;
    for (VectorXd* place : {&start, &lower, &upper}) {
      const double units = ((*place)[i] - optimum[i]) / unit_[i];
      if (std::isinf((*place)[i])) continue;
      const double x = best * std::exp(std::clamp(units, -30.0, 30.0) * log_unit_[i]);
      (*place)[i] = integer ? std::max(1.0, std::round(x)) : x;
    }
    optimum[i] = best;
    unit_[i] = start[i] * std::expm1(log_unit_[i]);
  }

  Wall draw_wall(const std::string& name_if_active, const VectorXd& inside) {
    Wall wall{optimum, 0};
    for (double& entry : wall.normal) entry = uniform(-1, 1);
    if (wall.normal.dot(inside) > 0) wall.normal *= -1;
    if (has(name_if_active, pick(2) == 0)) {
      slope_ -= uniform(0.2, 2) * wall.normal;
    } else {
      wall.room = uniform(0.05, 1);
    }
    return wall;
  }

  Wall draw_equality() {
    Wall wall{draw_normal(true), 0};
    slope_ += uniform(-2, 2) * wall.normal;
    return wall;
  }

  /// On the plain continuous variables. It is at a right angle to `inward_` if `level`, or else points
  /// against it.
  VectorXd draw_normal(bool level) {
    VectorXd normal = optimum;
    VectorXd along = inward_;
    for (double& entry : normal) entry = uniform(-1, 1);
    for (const Eigen::Index i : integers) normal[i] = along[i] = 0;
    for (const Eigen::Index i : logarithmic) normal[i] = along[i] = 0;
    if (!level) return normal.dot(along) > 0 ? -normal : normal;
    along.normalize();
    normal -= normal.dot(along) * along;
    return (normal.array().abs() < 1e-12).select(0, normal);
  }

  /// An equality, or an inequality that is active or not, on the continuous variables.
  void draw_row() {
    const bool equality = has("row-equality", pick(3) == 0);
    const VectorXd normal = draw_normal(equality);
    Row row{normal.cwiseQuotient(unit_), 0, 0};
    row.lower = row.upper = row.a.dot(optimum);
    if (equality) {
      slope_ += uniform(-2, 2) * normal;
    } else {
      row.lower -= pick(2) == 0 ? uniform(0.05, 3) : std::numeric_limits<double>::infinity();
      if (has("row-active", pick(2) == 0)) {
        slope_ -= uniform(0.2, 2) * normal;
      } else {
        row.upper += uniform(0.05, 1);
      }
    }
    rows_.push_back(row);
    // The rows move the start, which must not end in the region of NaN.
    if (failing_ && height(*failing_, domain().start()) > 0) start = optimum;
  }

  bool all_;
  bool has_logarithms_ = false;
  VectorXd unit_;
  VectorXd log_unit_;
  VectorXd slope_;
  /// A direction from the optimum that every limit allows, so that the feasible set has an interior.
  VectorXd inward_;
  Eigen::MatrixXd root_;
  std::vector<Wall> walls_;
  std::optional<Wall> failing_;
  std::optional<Wall> equality_;
  std::vector<Row> rows_;
};

}  // namespace support
