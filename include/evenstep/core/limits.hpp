#pragma once

#include <Eigen/Core>
#include <limits>

namespace evenstep::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Added to a divisor that may be 0.
inline constexpr double tiny = 1e-300;

inline constexpr double usual_equality_tolerance = 1e-6;

/// The most variables that a domain or a sampler may have.
inline constexpr Eigen::Index max_dimension = 1'000'000;

/// The most numbers in one batch, dimension times population: 1 GiB of doubles.
inline constexpr Eigen::Index max_batch_numbers = Eigen::Index{1} << 27;

/// The most variables for an algorithm that keeps n × n matrices.
inline constexpr Eigen::Index max_full_dimension = 8192;

/// The most variables of a domain with linear rows.
inline constexpr Eigen::Index max_linear_dimension = 2000;

/// The largest population in `dimension` variables.
constexpr Eigen::Index max_population(Eigen::Index dimension) {
  constexpr Eigen::Index most_points = Eigen::Index{1} << 22;
  return max_batch_numbers / dimension < most_points ? max_batch_numbers / dimension : most_points;
}

}  // namespace evenstep::detail
