#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <evenstep/catalogue/bbob.hpp>
#include <evenstep/catalogue/classic.hpp>
#include <evenstep/catalogue/disturbances.hpp>
#include <evenstep/catalogue/recipe.hpp>

// Problems with integers or categories. Each rounds those, so that it has a value everywhere.
namespace evenstep::detail::catalogue::mixed {

inline std::vector<Eigen::Index> first_indices(Eigen::Index count) {
  std::vector<Eigen::Index> indices(static_cast<std::size_t>(count));
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// ‖d‖² + stiffness·Σ(d[i] - d[i+1])².
inline double chain(const Eigen::VectorXd& d, double stiffness) {
  return d.squaredNorm() + stiffness * (d.head(d.size() - 1) - d.tail(d.size() - 1)).squaredNorm();
}

inline Function counts(const Order& o) {
  const Eigen::VectorXd optimum = VectorArgument{120, 7500, 33, 9001, 480}.vector();
  return {o.name, Domain::box(o.constant(0), o.constant(10'000)).with_integers(first_indices(o.n)),
          [optimum](const Point& x) { return chain(x.array().round().matrix() - optimum, 1); }, 0, optimum};
}

/// Five categories of six choices, and five real variables. The seed gives each choice its rank r. One above
/// 0 costs 1 + r/3, and moves the minimum of one real variable by r/4.
inline Function choices(const Order& o, double stiffness) {
  constexpr Eigen::Index count = 5;
  constexpr Eigen::Index labels = 6;
  const Draws draws(o.seed, Purpose::shift);
  Eigen::MatrixXd ranks(labels, count);
  Eigen::VectorXd optimum = o.constant(1);
  Eigen::VectorXd lower = o.constant(-5);
  for (Eigen::Index i = 0; i < count; ++i) {
    const Eigen::VectorXd keys = draws.in_cube(labels, 1);
    for (Eigen::Index label = 0; label < labels; ++label) {
      ranks(label, i) = static_cast<double>((keys.array() < keys[label]).count());
      if (ranks(label, i) == 0) optimum[i] = static_cast<double>(label);
    }
    lower[i] = 0;
  }
  const auto formula = [ranks, stiffness](const Point& x) {
    Eigen::VectorXd d(ranks.cols());
    double cost = 0;
    for (Eigen::Index i = 0; i < count; ++i) {
      const double label = std::fmin(std::fmax(std::round(x[i]), 0), labels - 1);
      const double rank = ranks(static_cast<Eigen::Index>(label), i);
      cost += rank > 0 ? 1 + rank / 3 : 0;
      d[i] = x[count + i] - 1 - rank / 4;
    }
    return cost + chain(d, stiffness);
  };
  return {o.name, Domain::box(lower, o.constant(5)).with_categories(first_indices(count)), formula, 0,
          optimum};
}

/// A rotated ellipsoid, in which a third of the variables are integers.
inline Function valley(const Order& o) {
  const Eigen::Index count = (o.n + 2) / 3;
  const Eigen::VectorXd optimum = Draws(o.seed, Purpose::shift).in_cube(o.n, 6).array().round();
  const Domain box = Domain::box(o.constant(-10), o.constant(10)).starting_at(o.start_within(8));
  const auto formula = [f = rotated(ellipsoid(o), o.seed), optimum, count](const Point& x) {
    Eigen::VectorXd d = x - optimum;
    d.head(count) = d.head(count).array().round();
    return f(d);
  };
  return {o.name, box.with_integers(first_indices(count)), formula, 0, optimum};
}

inline constexpr std::array<Recipe, 4> recipes{{
    {"mixed/counts", "A coupled quadratic in five integers from 0 to 10,000", counts, 5, 5},
    {"mixed/choices", "Five categories of six choices, which move the minima of five coupled real variables",
     [](const Order& o) { return choices(o, 1); }, 10, 10},
    {"mixed/stiff-choices", "The same, with 100 times the coupling",
     [](const Order& o) { return choices(o, 100); }, 10, 10},
    {"mixed/valley", "Rotated quadratic of condition 1e6, in which a third of the variables are integers",
     valley, 1, max_rotated_dimension},
}};

inline std::string bbob_name(int function) { return "bbob-integer/f" + std::to_string(function); }

/// A bbob function of all variables but the last, which is an integer k that adds |k - 2|.
inline Function bbob_with_integer(int function, int instance, Eigen::Index n) {
  check_dimension(bbob_name(function), n, 3, max_rotated_dimension);
  return with_one_more_integer(evenstep::catalogue::bbob(function, instance, n - 1))
      .named(bbob_name(function));
}

}  // namespace evenstep::detail::catalogue::mixed
