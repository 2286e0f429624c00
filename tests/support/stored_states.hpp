#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include <evenstep/optimizers/auto.hpp>

/// Runs of Auto that were saved at version 2, each in the middle of another kind of problem. The fixtures
/// depend on every number here.
namespace stored_states {

using Eigen::VectorXd;
using evenstep::Outcome;

inline double valley(const VectorXd& x) {
  return 100 * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2);
}

inline Outcome plain(const VectorXd& x) { return {valley(x)}; }

/// The least value is 0.2956748, near (0.786, 0.618, 1), where both constraints bind.
inline Outcome constrained(const VectorXd& x) {
  return {.value = valley(x) + std::pow(x[2] - 1.5, 2),
          .constraints = {x[0] * x[0] + x[1] * x[1] - 1},
          .equalities = {x[2] * x[2] * x[2] - 1}};
}

/// Two decays that fit their data exactly at (0.5, 3, 2).
inline Outcome fit(const VectorXd& x) {
  const auto model = [](double a, double b, double c, double t) {
    return std::exp(-a * t) + c * std::exp(-b * t);
  };
  const auto miss = [&](double t) { return model(x[0], x[1], x[2], t) - model(0.5, 3, 2, t); };
  return {.residuals = {miss(0), miss(0.25), miss(1), miss(3)}};
}

/// With the last variable an integer, the least value is 0.1356748, where that is 1 and the constraint binds.
inline Outcome mixed(const VectorXd& x) {
  return {.value = valley(x) + std::pow(x[2] - 0.7, 2), .constraints = {x[0] * x[0] + x[1] * x[1] - x[2]}};
}

/// The noise is uniform in [0, 0.2], and depends on the bits of the point alone.
inline Outcome noisy(const VectorXd& x) {
  const auto bits = static_cast<double>(evenstep::detail::hash_point(x.data(), x.size()) >> 11U);
  return {std::pow(x[0] - 1, 2) + std::pow(x[1] - 1, 2) + 0.2 * 0x1p-53 * bits};
}

struct State {
  std::string name;
  Outcome (*f)(const VectorXd&);
  evenstep::Domain domain;
  evenstep::AutoOptions options;
  /// The run is finished at this value.
  double target;
};

inline std::vector<State> all() {
  using evenstep::Domain;
  const Domain plane = Domain::box({-3, -3}, {4, 4});
  const Domain space = Domain::box({-3, -3, -3}, {4, 4, 4});
  return {
      {"auto-in-constraints", constrained, space, {.batch = 2}, 0.29568},
      {"auto-in-residuals", fit, Domain::around({1, 2, 1}, 0.5), {.batch = 2}, 1e-12},
      {"auto-in-integers", mixed, space.with_integers({2}).starting_at({-1, 1, 3}), {}, 0.13568},
      {"auto-in-noise", noisy, plane, {}, 2e-3},
      {"auto-in-known", plain, plane, {}, 1e-8},
      {"auto-in-trials", constrained, space, {.batch = 4}, 0.29568},
  };
}

}  // namespace stored_states
