#pragma once

#include <concepts>
#include <type_traits>

#include <evenstep/optimizers/billiard/quadratic_model.hpp>
#include <evenstep/optimizers/billiard/sphere_model.hpp>

namespace evenstep {

/// The objective is taken to rise with the distance from some point, in units of each variable's first step.
struct Spheres {};
/// The objective is taken to rise with some convex quadratic whose axes are the variables.
struct DiagonalQuadratics {};
/// The objective is taken to rise with some convex quadratic.
struct Quadratics {};

template <typename F>
concept Family =
    std::same_as<F, Spheres> || std::same_as<F, DiagonalQuadratics> || std::same_as<F, Quadratics>;

namespace detail {

/// A model describes the members of a family by parameters θ in which each comparison is a linear inequality.
/// It works in local coordinates u, with the best point at 0 and the best few about 1 away from it:
///   whiten, unwhiten  between offsets from the best point and its own axes
///   prior             the faces that bound θ before any comparison
///   prefer            the face that says that one point is better than another
///   minimizer         the least point of the member θ, within a radius; `trusted` says that recent points
///   did well learn             adapts the axes to the centre of what is still possible
template <Family F>
using ModelOf = std::conditional_t<std::same_as<F, Spheres>, SphereModel<double>,
                                   QuadraticModel<double, std::same_as<F, Quadratics>>>;

}  // namespace detail
}  // namespace evenstep
