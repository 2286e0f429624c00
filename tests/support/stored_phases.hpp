#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include <evenstep/optimizers/auto.hpp>

/// Runs of Auto that were saved in mid-batch, one in each phase that it had at version 1. The fixtures depend
/// on every number here.
namespace stored_phases {

using Eigen::VectorXd;

/// A curved valley, with its minimum of 0 where every variable is 1.
inline double valley(const VectorXd& x) {
  const auto head = x.head(x.size() - 1).array();
  return (100 * (x.tail(x.size() - 1).array() - head.square()).square() + (1 - head).square()).sum();
}

inline double chain(const VectorXd& x) {
  return (x.array() - 1).square().sum() + (x.head(x.size() - 1) - x.tail(x.size() - 1)).squaredNorm();
}

/// Separable, with many minima.
inline double ripples(const VectorXd& x) {
  return ((x.array() - 1).square() + 3 * (1 - (5 * (x.array() - 1)).cos())).sum();
}

inline double coupled_ripples(const VectorXd& x) {
  return ripples(VectorXd{{0.6 * x[0] + 0.8 * x[1] - 0.4, 0.8 * x[0] - 0.6 * x[1] + 0.8}});
}

inline double kinks(const VectorXd& x) { return std::sqrt(std::abs(x[0] + x[1] - 2) + std::abs(x[0] - 1)); }

/// The noise depends on the last digits of the point alone, so that it is the same after a resume.
inline double rough_chain(const VectorXd& x) { return chain(x) + 0.01 * std::sin(1e9 * x.sum()); }

struct Phase {
  std::string name;
  double (*f)(const VectorXd&);
  evenstep::Domain domain;
  evenstep::AutoOptions options;
  /// The run is finished at this value.
  double target = 1e-8;
};

inline std::vector<Phase> all() {
  using evenstep::Domain;
  const auto box = [](Eigen::Index n) {
    return Domain::box(VectorXd::Constant(n, -3), VectorXd::Constant(n, 4));
  };
  constexpr double largest = std::numeric_limits<double>::max();
  return {
      {"auto-stencil", valley, box(2), {}},
      {"auto-trust-region", valley, box(2), {.batch = 2}},
      {"auto-coordinate-search", ripples, box(3), {}},
      {"auto-lbfgs", chain, box(25), {}},
      {"auto-surrogate", kinks, box(2), {}, 1e-6},
      {"auto-local-restarts", coupled_ripples, box(2), {}},
      {"auto-large", chain, box(201), {.local_search = false, .coordinate_search = false}, 1},
      {"auto-integers", chain, box(3).with_integers({1}), {}},
      {"auto-noisy", rough_chain, box(2), {.noisy = true}, 0.02},
      {"auto-batch", valley, box(3), {.batch = 8}},
      {"auto-no-limit", chain, Domain::box({0, 0}, {largest, largest}).starting_at({3, 4}), {}},
  };
}

}  // namespace stored_phases
