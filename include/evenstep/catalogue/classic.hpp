#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include <evenstep/catalogue/formulas.hpp>
#include <evenstep/catalogue/recipe.hpp>
#include <evenstep/catalogue/wrappers.hpp>

namespace evenstep::detail::catalogue {

inline Function ellipsoid(const Order& o) {
  return o.function(o.region(4), weighted_squares(geometric(o.n, 1e6)));
}

/// The least known energies of 2 to 20 atoms: Wales and Doye, J. Phys. Chem. A 101 (1997). Their six decimals
/// are carried to ten by a local search, so that a target of 1e-8 means something.
inline constexpr std::array cluster_energies{-1.0,           -3.0,           -6.0,           -9.1038524157,
                                             -12.7120622568, -16.5053841680, -19.8214891922, -24.1133604336,
                                             -28.4225318934, -32.7659700900, -37.9675995624, -44.3268014195,
                                             -47.8451567826, -52.3226272618, -56.8157417804, -61.3179946601,
                                             -66.5309494631, -72.6597824544, -77.1770425683};

inline Function cluster(const Order& o) {
  require(o.n % 3 == 0, o.name, ": dimension = ", o.n, " must be 3 times the number of atoms");
  const auto atoms = static_cast<std::size_t>(o.n / 3);
  // A cube with unit volume for each atom, which is about the density of the solid.
  return {o.name, o.region(std::cbrt(static_cast<double>(atoms)) / 2), lennard_jones,
          cluster_energies.at(atoms - 2)};
}

inline constexpr std::array<Recipe, 14> classic_recipes{{
    {"sphere", "Sum of squares", [](const Order& o) { return o.function(o.region(4), sphere); }},
    {"ellipsoid", "Axis-parallel quadratic of condition 1e6", ellipsoid},
    {"rotated-ellipsoid", "Quadratic of condition 1e6, with a seeded rotation",
     [](const Order& o) { return rotated(ellipsoid(o), o.seed); }, 1, max_rotated_dimension},
    {"cigar", "Quadratic with one long axis, condition 1e6",
     [](const Order& o) { return o.function(o.region(4), cigar); }},
    {"discus", "Quadratic with one short axis, condition 1e6",
     [](const Order& o) { return o.function(o.region(4), discus); }},
    {"rosenbrock", "A narrow curved valley",
     [](const Order& o) { return o.function(o.region(4), rosenbrock, 1); }, 2},
    {"different-powers", "Powers from 2 to 6: ever worse conditioned near the optimum",
     [](const Order& o) { return o.function(o.region(4), different_powers); }},
    {"sharp-ridge", "A valley with a kink along its floor",
     [](const Order& o) { return o.function(o.region(4), sharp_ridge); }},
    {"double-sum", "Schwefel's problem 1.2: a non-separable quadratic",
     [](const Order& o) { return o.function(o.region(4), double_sum); }},
    {"rastrigin", "A regular grid of local minima on a sphere",
     [](const Order& o) { return o.function(o.region(4), rastrigin); }},
    {"ackley", "A rippled funnel in a nearly flat plain",
     [](const Order& o) { return o.function(o.region(30), ackley); }},
    {"griewank", "Shallow local minima on a wide sphere",
     [](const Order& o) { return o.function(o.region(600), griewank); }},
    {"schwefel", "Deep local minima far from the global one, in the box [-500, 500]",
     [](const Order& o) {
       return o.function(o.region(500).bounded(o.constant(-500), o.constant(500)), schwefel,
                         schwefel_optimum);
     }},
    {"lennard-jones", "Energy of a cluster of 2 to 20 atoms; the dimension is 3 times their number", cluster,
     6, 60},
}};

}  // namespace evenstep::detail::catalogue
