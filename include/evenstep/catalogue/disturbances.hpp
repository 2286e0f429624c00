#pragma once

// What a real objective does to its values, and a real problem to the domain.

#include <Eigen/Core>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>

#include <evenstep/catalogue/draws.hpp>
#include <evenstep/catalogue/function.hpp>
#include <evenstep/catalogue/wrappers.hpp>
#include <evenstep/core/domain_access.hpp>

namespace evenstep::detail::catalogue {

/// The value as it is read back from text with so many significant digits.
inline double rounded_to_digits(double value, int digits) {
  if (!std::isfinite(value)) return value;
  std::array<char, 32> buffer{};
  char* const end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                  std::chars_format::scientific, digits - 1)
                        .ptr;
  // With no decimal mark, the locale does not matter: 1.25e3 is read as 125e1.
  std::string number(buffer.data(), end);
  std::erase(number, '.');
  const std::size_t exponent = number.find('e') + 1;
  number = text(number.substr(0, exponent), std::stoi(number.substr(exponent)) - (digits - 1));
  return std::strtod(number.c_str(), nullptr);
}

}  // namespace evenstep::detail::catalogue

namespace evenstep::catalogue {

/// x -> f(x) - f.optimum_value(), so that what is relative to the value is relative to the error.
inline Function as_error(const Function& f) {
  using Point = Function::Point;
  const double least = f.optimum_value();
  detail::require(std::isfinite(least), "as_error: the optimum_value of ", f.name(), " is ", least,
                  "; it must be finite");
  const Function exact(
      "error(" + f.name() + ")", f.domain(), [f, least](const Point& x) { return f.true_value(x) - least; },
      0, f.optimum());
  return f.noisy() ? exact.observed_as([f, least](const Point& x) { return f(x) - least; }) : exact;
}

/// x -> f(x), rounded to so many significant decimal digits.
inline Function with_digits(const Function& f, int digits) {
  constexpr int most = std::numeric_limits<double>::max_digits10;
  detail::require(digits >= 1 && digits <= most, "with_digits: digits = ", digits, " must be from 1 to ",
                  most);
  return f
      .observed_as([f, digits](const Function::Point& x) {
        return detail::catalogue::rounded_to_digits(f(x), digits);
      })
      .named("digits(" + f.name() + ")");
}

/// x -> f(x)·(1 + size·u), where u is uniform in (-1, 1) and depends on x and the seed alone.
inline Function with_jitter(const Function& f, double size, std::uint64_t seed = 0) {
  using namespace detail::catalogue;
  check_size_of_noise("with_jitter: size", size);
  return f
      .observed_as([f, size, seed](const Point& x) {
        const Draws draws(detail::derive_seed(seed, detail::hash_point(x.data(), x.size())), Purpose::noise);
        return f(x) * (1 + size * (2 * draws.uniform() - 1));
      })
      .named("jitter(" + f.name() + ")");
}

/// x -> f(x)·(1 + N(0, deviation²)).
inline Function with_relative_noise(const Function& f, double deviation, std::uint64_t seed = 0) {
  using namespace detail::catalogue;
  check_size_of_noise("with_relative_noise: deviation", deviation);
  return disturbed(f, seed,
                   [deviation](double value, const Draws& draws) {
                     return value * (1 + deviation * draws.normal());
                   })
      .named("relative-noise(" + f.name() + ")");
}

/// Each call gives NaN with the probability `share`, wherever it is.
inline Function with_failures(const Function& f, double share, std::uint64_t seed = 0) {
  using namespace detail::catalogue;
  detail::require(share >= 0 && share <= 1, "with_failures: share = ", share, " must be from 0 to 1");
  return f
      .observed_as([f, share, draws = Draws(seed, Purpose::failure)](const Point& x) {
        return draws.uniform() < share ? std::numeric_limits<double>::quiet_NaN() : f(x);
      })
      .named("failures(" + f.name() + ")");
}

/// (x, k) -> f(x) + |k - 2|, where the last variable k is an integer that starts at 0 with a step of 2.
inline Function with_one_more_integer(const Function& f) {
  using Point = Function::Point;
  constexpr double best = 2;
  const Eigen::Index n = f.dimension();
  const auto cost = [n](const Point& x) { return std::abs(std::round(x[n]) - best); };
  std::optional<Eigen::VectorXd> optimum;
  if (f.optimum()) optimum.emplace(Eigen::VectorXd::Constant(n + 1, best)).head(n) = *f.optimum();
  const Function exact(
      "integer(" + f.name() + ")", detail::DomainAccess::extended(f.domain(), 2).with_integers({n}),
      [f, n, cost](const Point& x) { return f.true_value(x.head(n)) + cost(x); }, f.optimum_value(), optimum);
  return f.noisy() ? exact.observed_as([f, n, cost](const Point& x) { return f(x.head(n)) + cost(x); })
                   : exact;
}

/// f with the start region start ± 2·step. Its bounds and kinds of variable stay.
inline Function with_first_step(const Function& f, double step) {
  return f.on(detail::DomainAccess::around_start(f.domain(), step)).named("first-step(" + f.name() + ")");
}

}  // namespace evenstep::catalogue
