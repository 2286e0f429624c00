#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string>
#include <utility>

#include <evenstep/catalogue/draws.hpp>
#include <evenstep/catalogue/function.hpp>

namespace evenstep::detail::catalogue {

/// The arguments of `make`, and the steps that most recipes take with them.
struct Order {
  std::string name;
  Eigen::Index n;
  std::uint64_t seed;

  Eigen::VectorXd constant(double value) const { return Eigen::VectorXd::Constant(n, value); }
  Eigen::VectorXd start_within(double radius) const { return Draws(seed, Purpose::start).in_cube(n, radius); }

  /// The start region centre ± radius, with no bounds. The start is seeded, as the centre is often the
  /// optimum.
  Domain region(double radius, double centre = 0) const {
    return Domain::around(constant(centre), radius / 2)
        .starting_at(Eigen::VectorXd(constant(centre) + start_within(radius)));
  }

  /// A function that takes its least value where every x[i] is `at`.
  Function function(Domain domain, Function::Formula formula, double at = 0, double least = 0) const {
    return {name, std::move(domain), std::move(formula), least, constant(at)};
  }
};

struct Recipe {
  const char* name;
  const char* description;
  Function (*make)(const Order&);
  Eigen::Index least_dimension = 1;
  Eigen::Index most_dimension = max_dimension;
};

}  // namespace evenstep::detail::catalogue
