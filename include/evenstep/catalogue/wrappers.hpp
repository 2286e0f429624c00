#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <evenstep/catalogue/draws.hpp>
#include <evenstep/catalogue/function.hpp>
#include <evenstep/catalogue/scratch.hpp>

namespace evenstep::detail::catalogue {

/// Writes into its second argument the point at which a wrapped function is called.
using PointMap = std::function<void(const Point&, Eigen::Ref<Eigen::VectorXd>)>;

/// x -> f(map(x)), with f's noise.
inline Function composed(const Function& f, std::string name, const PointMap& map,
                         std::optional<Eigen::VectorXd> optimum) {
  const auto through = [&](double (Function::*call)(const Point&) const) {
    return [f, map, call](const Point& x) {
      Scratch z(x.size());
      map(x, z.vector());
      return (f.*call)(z.vector());
    };
  };
  const Function exact(std::move(name), f.domain(), through(&Function::true_value), f.optimum_value(),
                       std::move(optimum));
  return f.noisy() ? exact.observed_as(through(&Function::operator())) : exact;
}

inline void check_size_of_noise(std::string_view name, double size) {
  require(std::isfinite(size) && size >= 0, name, " = ", size, " must be finite and at least 0");
}

/// x -> disturb(f(x), draws).
inline Function disturbed(const Function& f, std::uint64_t seed,
                          std::function<double(double, const Draws&)> disturb) {
  return f.observed_as([f, draws = Draws(seed, Purpose::noise),
                        disturb = std::move(disturb)](const Point& x) { return disturb(f(x), draws); });
}

}  // namespace evenstep::detail::catalogue

// Each wrapper returns a new function and keeps the domain.
namespace evenstep::catalogue {

/// x -> f(x - by): the optimum moves by that vector.
inline Function shifted(const Function& f, const VectorArgument& by) {
  const Eigen::VectorXd offset = by.vector();
  detail::require(offset.size() == f.dimension() && offset.allFinite(), "shifted: the offset has ",
                  offset.size(), " entries; it must have ", f.dimension(), ", all finite");
  std::optional<Eigen::VectorXd> optimum = f.optimum();
  if (optimum) *optimum += offset;
  return detail::catalogue::composed(
      f, "shifted(" + f.name() + ")",
      [offset](const Function::Point& x, Eigen::Ref<Eigen::VectorXd> z) { z = x - offset; }, optimum);
}

/// Moves the optimum (if none is known, the centre) to a seeded point in the middle 80% of the start region.
inline Function randomly_shifted(const Function& f, std::uint64_t seed = 0) {
  using namespace detail::catalogue;
  const Domain& domain = f.domain();
  const Eigen::ArrayXd u = Draws(seed, Purpose::shift).in_cube(f.dimension(), 0.4).array() + 0.5;
  const Eigen::VectorXd target = (1 - u) * domain.region_lower().array() + u * domain.region_upper().array();
  return shifted(f, Eigen::VectorXd(target - f.optimum().value_or(domain.centre())));
}

/// f turned about its optimum (if none is known, the centre) by a seeded, uniformly random orthogonal matrix.
inline Function rotated(const Function& f, std::uint64_t seed = 0) {
  using namespace detail::catalogue;
  std::string name = "rotated(" + f.name() + ")";
  check_dimension(name, f.dimension(), 1, max_rotated_dimension);
  const auto turn = [rotation = Draws(seed, Purpose::rotation).rotation(f.dimension()),
                     pivot = f.optimum().value_or(f.domain().centre())](const Point& x,
                                                                        Eigen::Ref<Eigen::VectorXd> z) {
    Scratch arm(x.size());
    arm.vector() = x - pivot;
    z.noalias() = rotation * arm.vector();
    z += pivot;
  };
  return composed(f, std::move(name), turn, f.optimum());
}

/// x -> f(x) + N(0, deviation²).
inline Function with_additive_noise(const Function& f, double deviation, std::uint64_t seed = 0) {
  using namespace detail::catalogue;
  check_size_of_noise("with_additive_noise: deviation", deviation);
  return disturbed(
             f, seed,
             [deviation](double value, const Draws& draws) { return value + deviation * draws.normal(); })
      .named("additive-noise(" + f.name() + ")");
}

/// x -> f(x)·U(0, 1), the noise of Teytaud (2008).
inline Function with_multiplicative_noise(const Function& f, std::uint64_t seed = 0) {
  using namespace detail::catalogue;
  return disturbed(f, seed, [](double value, const Draws& draws) { return value * draws.uniform(); })
      .named("multiplicative-noise(" + f.name() + ")");
}

}  // namespace evenstep::catalogue
