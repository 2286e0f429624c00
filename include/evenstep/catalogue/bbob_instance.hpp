#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <evenstep/catalogue/draws.hpp>
#include <evenstep/catalogue/formulas.hpp>

// What makes an instance of a bbob function: its optimum, its least value and its rotations. To give COCO's
// instances, they come from the generator of 2009 in the same order.
namespace evenstep::detail::catalogue::bbob {

/// Park and Miller's generator behind a Bays-Durham shuffle.
inline Eigen::VectorXd uniforms(Eigen::Index count, std::int64_t seed) {
  constexpr std::int64_t modulus = 2'147'483'647;
  const auto advance = [&seed] { return seed = seed * 16'807 % modulus; };
  std::array<std::int64_t, 32> table{};
  for (int warm_up = 0; warm_up < 8; ++warm_up) advance();
  std::generate(table.rbegin(), table.rend(), advance);

  Eigen::VectorXd values(count);
  std::int64_t last = table[0];
  for (double& value : values) {
    std::int64_t& slot = table[static_cast<std::size_t>(last / 67'108'865)];
    last = slot;
    slot = advance();
    value = static_cast<double>(last) / modulus;
  }
  return values;
}

inline Eigen::VectorXd normals(Eigen::Index count, std::int64_t seed) {
  const Eigen::VectorXd u = uniforms(2 * count, seed);
  Eigen::VectorXd values(count);
  for (Eigen::Index i = 0; i < count; ++i)
    values[i] = std::sqrt(-2 * std::log(u[i])) * std::cos(two_pi * u[count + i]);
  return values;
}

struct Instance {
  Eigen::Index n;
  std::int64_t seed;

  /// The functions that are variants of another share its seed.
  static Instance of(int function, int instance, Eigen::Index dimension) {
    const int base = function == 4 || function == 18 ? function - 1 : function;
    return {dimension, base + std::int64_t{10'000} * instance};
  }

  Instance second() const { return {n, seed + 1'000'000}; }

  double f_opt() const {
    const double cauchy = normals(1, seed)[0] / normals(1, seed + 1)[0];
    return std::clamp(std::floor(1e4 * cauchy + 0.5) / 100, -1000.0, 1000.0);
  }

  Eigen::VectorXd x_opt() const {
    Eigen::VectorXd x = uniforms(n, seed);
    for (double& entry : x) {
      entry = 8 * std::floor(1e4 * entry) / 1e4 - 4;
      if (entry == 0) entry = -1e-5;
    }
    return x;
  }

  Eigen::MatrixXd q() const { return orthonormalized(normals(n * n, seed).reshaped(n, n)); }
  Eigen::MatrixXd r() const { return second().q(); }

  /// The diagonal of Λ^α.
  Eigen::VectorXd lambda(double alpha) const { return geometric(n, std::sqrt(alpha)); }
  Eigen::MatrixXd lambda_q(double alpha) const { return lambda(alpha).asDiagonal() * q(); }
  Eigen::MatrixXd r_lambda_q(double alpha) const { return r() * lambda_q(alpha); }
};

}  // namespace evenstep::detail::catalogue::bbob
