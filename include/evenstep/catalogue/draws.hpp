#pragma once

#include <Eigen/Core>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

#include <evenstep/core/integers.hpp>
#include <evenstep/samplers/sampler.hpp>

namespace evenstep::detail::catalogue {

/// What a stream is for. Streams of one seed and different purposes are independent of each other, and of the
/// samplers, so a function and an optimizer may share a seed.
enum class Purpose : std::uint8_t { start = 1, shift, rotation, noise, failure };

/// Gram-Schmidt on the columns. Of a Gaussian matrix it makes a uniformly random orthogonal one.
inline Eigen::MatrixXd orthonormalized(Eigen::MatrixXd m) {
  for (Eigen::Index i = 0; i < m.cols(); ++i) {
    for (Eigen::Index j = 0; j < i; ++j) m.col(i) -= m.col(i).dot(m.col(j)) * m.col(j);
    m.col(i).normalize();
  }
  return m;
}

/// Seeded draws (SplitMix64). The state is one atomic counter, so several threads may draw at once.
class Draws {
 public:
  Draws(std::uint64_t seed, Purpose purpose) : counter_(derive_seed(~seed, static_cast<int>(purpose))) {}
  Draws(const Draws& other) : counter_(other.counter_.load()) {}
  Draws& operator=(const Draws&) = delete;

  /// Strictly inside (0, 1).
  double uniform() const {
    return binary_fraction(mix(counter_.fetch_add(0x9e3779b97f4a7c15, std::memory_order_relaxed)));
  }

  double normal() const {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// Uniform in [-radius, radius]^n.
  Eigen::VectorXd in_cube(Eigen::Index n, double radius) const {
    Eigen::VectorXd x(n);
    for (double& entry : x) entry = radius * (2 * uniform() - 1);
    return x;
  }

  Eigen::VectorXd in_unit_ball(Eigen::Index n) const {
    Eigen::VectorXd x(n);
    for (double& entry : x) entry = normal();
    return x.normalized() * std::pow(uniform(), 1 / static_cast<double>(n));
  }

  Eigen::MatrixXd rotation(Eigen::Index n) const {
    Eigen::MatrixXd m(n, n);
    for (double& entry : m.reshaped()) entry = normal();
    return orthonormalized(std::move(m));
  }

 private:
  mutable std::atomic<std::uint64_t> counter_;
};

}  // namespace evenstep::detail::catalogue
