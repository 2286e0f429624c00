#pragma once

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <vector>

#include <evenstep/catalogue/bounded_formulas.hpp>
#include <evenstep/catalogue/bounded_grids.hpp>
#include <evenstep/catalogue/bounded_problem.hpp>
#include <evenstep/catalogue/function.hpp>
#include <evenstep/catalogue/recipe.hpp>

// Problems of values alone with the minimum on a bound. Outside the bounds a value may be lower, or NaN.
namespace evenstep::detail::catalogue::bounds {

/// `count` entries of `first`, and then `rest` up to n entries.
inline List two_parts(std::size_t n, std::size_t count, double first, double rest) {
  List list(count, first);
  list.resize(n, rest);
  return list;
}

/// The bounds on the functions of Moré, Garbow and Hillstrom are those of Gay (1984), "A trust-region
/// approach to linearly constrained optimization".
inline std::vector<Problem> problems() {
  constexpr double inf = infinity;
  // clang-format off
  return {
      {"bounds/hs2", "Rosenbrock's valley, cut into two minima, n = 2",
       hs2, {-2, 1}, {-inf, 1.5}, {inf, inf}, 0.0504261878936071},
      {"bounds/hs3", "A slope with a nearly flat valley along its bound, n = 2",
       hs3, {10, 1}, {-inf, 0}, {inf, inf}, 0},
      {"bounds/hs4", "A cubic, least in a corner, n = 2",
       hs4, {1.125, 0.125}, {1, 0}, {inf, inf}, 8.0 / 3},
      {"bounds/mdhole", "A valley that winds down to a bound, n = 2",
       mdhole, {10, 1}, {0, -inf}, {inf, inf}, 0},
      {"bounds/eg1", "The first example of LANCELOT's manual, n = 3",
       eg1, {0, 0, 0}, {-inf, -1, 1}, {inf, 1, 2}, -1.42930675357544},
      {"bounds/helical-valley", "The helical valley with Gay's bounds, n = 3",
       helical_valley, {-1, 0, 0}, {-100, -1, -1}, {0.8, 1, 1}, 0.990422120961399},
      {"bounds/wood", "Wood's function with Gay's bounds, n = 4",
       wood, {-3, -1, -3, -1}, List(4, -100), {0, 10, 100, 100}, 1.55670080043856},
      {"bounds/brown-dennis", "Brown and Dennis's function with Gay's bounds, n = 4",
       brown_dennis, {25, 5, -5, -1}, {-10, 0, -100, -20}, {100, 15, 0, 0.2}, 88860.4797675004},
      {"bounds/hatfldb", "A chain of square roots, n = 4",
       hatfldb, List(4, 0.1), List(4, 1e-7), {inf, 0.8, inf, inf}, 0.00557280900008412},
      {"bounds/pspdoc", "A sum of hyperbolas, n = 4",
       pspdoc, List(4, 3), List(4, -inf), {-1, inf, inf, inf}, 1 + std::numbers::sqrt2},
      {"bounds/hs45", "A product, least in a corner, n = 5",
       hs45, List(5, 2), List(5, 0), {1, 2, 3, 4, 5}, 1},
      {"bounds/biggs-exp6", "Biggs's three decays with Gay's bounds, n = 6",
       biggs_exp6, {1, 2, 1, 1, 1, 1}, {0, 0, 0, 1, 0, 0}, {2, 8, 1, 7, 5, 5}, 5.32098659078224e-4},
      {"bounds/oslbqp", "A sphere with its centre outside the bounds, n = 8",
       oslbqp, List(8, 0.5), {2.5, 0, 0, 0, 0.5, 0, 0, 0}, {inf, 4.1, inf, inf, 4, inf, inf, 4.3}, 6.25},
      {"bounds/nonscomp", "A chain of valleys, least on bounds that do not push, n = 8",
       nonscomp, List(8, 3), {1, -100, 1, -100, 1, -100, 1, -100}, List(8, 100), 0},
      {"bounds/obstacle-b", "A membrane between two obstacles, n = 9",
       obstacle, at_nodes(3, floor_b), at_nodes(3, floor_b), at_nodes(3, ceiling_b), 0.841363717570862},
      {"bounds/mccormck", "McCormick's function, chained, n = 10",
       mccormck, List(10, 0), List(10, -1.5), List(10, 3), -9.59800619474652},
      {"bounds/harkerp2", "Harker and Pang's complementarity problem, n = 10",
       harkerp2, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, List(10, 0), List(10, inf), -0.5},
      {"bounds/chenhark", "Chen and Harker's degenerate complementarity problem, n = 10",
       chenhark, List(10, 0.5), List(10, 0), List(10, inf), -2},
      {"bounds/ncvxbqp1", "A quadratic that is not convex, n = 10",
       ncvxbqp1, List(10, 0.5), List(10, 0.1), List(10, 10), -22050},
      {"bounds/expquad", "Exponentials and quadratics on a slope, n = 12",
       expquad, List(12, 0), two_parts(12, 6, 0, -inf), two_parts(12, 6, 10, inf), -4201.07187388208},
      {"bounds/biggsb1", "A chain of springs, pulled against its bounds, n = 15",
       biggsb1, List(15, 0), two_parts(15, 14, 0, -inf), two_parts(15, 14, 0.9, inf), 0.015},
      {"bounds/torsion", "The elastic and plastic torsion of a bar, n = 16",
       torsion, List(16, 0), at_nodes(4, negated_distance_to_edge), at_nodes(4, distance_to_edge), -0.52},
      {"bounds/journal-bearing", "The pressure in a journal bearing, n = 16",
       journal_bearing, at_nodes(4, bearing_start), List(16, 0), List(16, inf), -0.180729419141357},
      {"bounds/pentdi", "A quadratic with five diagonals, n = 20",
       pentdi, List(20, 0), List(20, 0), List(20, inf), -0.75},
      {"bounds/obstacle-a", "A membrane over an obstacle, n = 25",
       obstacle, List(25, 1), at_nodes(5, floor_a), List(25, 2000), 1.21786518778509},
  };
  // clang-format on
}

inline Function make(const Order& order) {
  const std::vector<Problem> all = problems();
  return std::find_if(all.begin(), all.end(), [&](const Problem& one) { return order.name == one.name; })
      ->make();
}

}  // namespace evenstep::detail::catalogue::bounds
