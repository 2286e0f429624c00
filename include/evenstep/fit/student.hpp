#pragma once

#include <Eigen/Core>
#include <cmath>
#include <numbers>

namespace evenstep::detail {

/// The t for which Student's distribution has this probability between -t and t: a bisection of the finite
/// series 26.7.3 and 26.7.4 of Abramowitz and Stegun, in θ = atan(t/√freedom). Boost.Math has it too, and the
/// tests compare the two, but its header would add over a quarter to the time that including evenstep.hpp
/// takes.
inline double student_half_width(Eigen::Index freedom, double probability) {
  const auto between = [&](double theta) {
    const double cosine = std::cos(theta);
    double sum = 0;
    double term = freedom % 2 == 0 ? 1 : cosine;
    for (Eigen::Index power = freedom % 2; power <= freedom - 2; power += 2) {
      sum += term;
      term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
    }
    return freedom % 2 == 0 ? std::sin(theta) * sum : 2 / std::numbers::pi * (theta + std::sin(theta) * sum);
  };
  double low = 0;
  double high = std::numbers::pi / 2;
  while (high - low > 1e-14 * high) {
    const double middle = (low + high) / 2;
    (between(middle) < probability ? low : high) = middle;
  }
  return std::sqrt(static_cast<double>(freedom)) * std::tan(high);
}

}  // namespace evenstep::detail
