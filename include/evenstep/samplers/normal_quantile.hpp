#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include <evenstep/core/hide_macros.inc>

/// The inverse of the normal distribution function, by Wichura's algorithm AS 241 (Applied Statistics 37,
/// 1988), which is good to about 1e-16. It works on a block at a time, so that it runs on vector
/// instructions.
namespace evenstep::detail {
namespace wichura {

/// The coefficients of a ratio of two polynomials, lowest power first.
struct Rational {
  std::array<double, 8> p;
  std::array<double, 8> q;
};

inline constexpr Rational centre{
    {3.3871328727963666080e0, 1.3314166789178437745e+2, 1.9715909503065514427e+3, 1.3731693765509461125e+4,
     4.5921953931549871457e+4, 6.7265770927008700853e+4, 3.3430575583588128105e+4, 2.5090809287301226727e+3},
    {1.0, 4.2313330701600911252e+1, 6.8718700749205790830e+2, 5.3941960214247511077e+3,
     2.1213794301586595867e+4, 3.9307895800092710610e+4, 2.8729085735721942674e+4, 5.2264952788528545610e+3}};

inline constexpr Rational tail{
    {1.42343711074968357734e0, 4.63033784615654529590e0, 5.76949722146069140550e0, 3.64784832476320460504e0,
     1.27045825245236838258e0, 2.41780725177450611770e-1, 2.27238449892691845833e-2,
     7.74545014278341407640e-4},
    {1.0, 2.05319162663775882187e0, 1.67638483018380384940e0, 6.89767334985100004550e-1,
     1.48103976427480074590e-1, 1.51986665636164571966e-2, 5.47593808499534494600e-4,
     1.05075007164441684324e-9}};

inline constexpr Rational far_tail{
    {6.65790464350110377720e0, 5.46378491116411436990e0, 1.78482653991729133580e0, 2.96560571828504891230e-1,
     2.65321895265761230930e-2, 1.24266094738807843860e-3, 2.71155556874348757815e-5,
     2.01033439929228813265e-7},
    {1.0, 5.99832206555887937690e-1, 1.36929880922735805310e-1, 1.48753612908506148525e-2,
     7.86869131145613259100e-4, 1.84631831751005468180e-5, 1.42151175831644588870e-7,
     2.04426310338993978564e-15}};

/// Eight numbers side by side. What uses them is a template, so that it is not compiled until it is used.
/// Every number goes through the same vector instructions, wherever it stands in its block, so the result
/// does not depend on how a stream is cut into blocks.
using Lanes = Eigen::Array<double, 8, 1>;
inline constexpr std::size_t lanes = Lanes::SizeAtCompileTime;

template <std::same_as<Lanes> Numbers>
EIGEN_ALWAYS_INLINE Numbers evaluate(const Rational& f, const Numbers& r) {
  const std::array<double, 8>& p = f.p;
  const std::array<double, 8>& q = f.q;
  return (((((((p[7] * r + p[6]) * r + p[5]) * r + p[4]) * r + p[3]) * r + p[2]) * r + p[1]) * r + p[0]) /
         (((((((q[7] * r + q[6]) * r + q[5]) * r + q[4]) * r + q[3]) * r + q[2]) * r + q[1]) * r + q[0]);
}

/// Replaces each probability below 0.075 or above 0.925 by its quantile.
template <std::same_as<Lanes> Numbers>
void tail_quantiles(double* probabilities, std::size_t count) {
  for (std::size_t i = 0; i < count; i += lanes) {
    Eigen::Map<Numbers> p(probabilities + i);
    const Numbers r = (-p.min(1 - p).log()).sqrt();
    Numbers size = evaluate<Numbers>(tail, r - 1.6);
    if (r.maxCoeff() > 5) size = (r > 5).select(evaluate<Numbers>(far_tail, r - 5), size);
    p = size * (4 * p - 2).max(-1).min(1);  // The sign, without a branch.
  }
}

inline constexpr std::size_t chunk = 512;

/// All numbers take the central formula. The 15% that lie in the tails are set aside first, and done
/// together.
template <std::same_as<Lanes> Numbers>
void chunk_quantiles(double* u, std::size_t count) {
  // NOLINTBEGIN(*-member-init): only what is written is read.
  std::array<std::uint32_t, chunk> places;
  std::array<double, chunk + lanes> outer;
  // NOLINTEND(*-member-init)
  std::size_t outer_count = 0;
  for (std::size_t i = 0; i < count; i += lanes) {
    // This shares a loop with the central formula, since it can run while the divider is busy.
    for (std::size_t k = i; k < i + lanes; ++k) {
      places[outer_count] = static_cast<std::uint32_t>(k);
      outer[outer_count] = u[k];
      outer_count += std::abs(u[k] - 0.5) > 0.425 ? 1U : 0U;
    }
    Eigen::Map<Numbers> numbers(u + i);
    const Numbers q = numbers - 0.5;
    numbers = q * evaluate<Numbers>(centre, 0.180625 - q * q);
  }
  Eigen::Map<Numbers>(outer.data() + outer_count).setConstant(0.05);
  tail_quantiles<Numbers>(outer.data(), outer_count);
  for (std::size_t k = 0; k < outer_count; ++k) u[places[k]] = outer[k];
}

}  // namespace wichura

/// Replaces each number, which must lie strictly inside (0, 1), by its standard normal quantile.
template <std::same_as<wichura::Lanes> Numbers = wichura::Lanes>
void normal_quantiles(std::span<double> numbers) {
  const std::size_t whole = numbers.size() / wichura::lanes * wichura::lanes;
  for (std::size_t i = 0; i < whole; i += wichura::chunk) {
    wichura::chunk_quantiles<Numbers>(numbers.data() + i, std::min(wichura::chunk, whole - i));
  }
  if (const std::span<double> rest = numbers.subspan(whole); !rest.empty()) {
    Numbers padded = Numbers::Constant(0.5);
    std::copy(rest.begin(), rest.end(), padded.data());
    wichura::chunk_quantiles<Numbers>(padded.data(), wichura::lanes);
    std::copy_n(padded.data(), rest.size(), rest.begin());
  }
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
