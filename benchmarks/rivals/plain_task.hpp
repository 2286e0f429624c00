#pragma once

// The rivals see no Eigen type. Packaged pagmo was built with Eigen's default alignment, and crashes if it
// shares Eigen code with a program built for the native processor.

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace evenstep::bench {

/// The value with its squared residuals, and constraints that are met where they are <= 0.
struct PlainOutcome {
  double value;
  std::vector<double> constraints;
  std::vector<double> equalities;
};

/// A task in coordinates where the start region is centred on 0 and the first step is 1.
struct PlainTask {
  /// Stands for NaN, and for any larger value.
  static constexpr double huge = 1e100;

  std::vector<double> start;
  std::vector<double> lower, upper;  ///< Hard bounds, which may be infinite.
  std::uint64_t seed = 0;
  std::function<double(std::span<const double>)> objective;
  /// Looked at before each evaluation.
  std::function<bool()> finished;
  /// Instead of `objective`, for a rival that takes constraints.
  std::function<PlainOutcome(std::span<const double>)> outcome{};
  double equality_tolerance = 0;
};

/// A population of 0 means the usual one.
[[gnu::visibility("default")]] void pagmo_cmaes(const PlainTask& task, unsigned population);
/// Runs for so many generations, whatever the values. `finished` may be empty.
[[gnu::visibility("default")]] void pagmo_cmaes_for(const PlainTask& task, unsigned population,
                                                    unsigned generations);
[[gnu::visibility("default")]] void pagmo_de(const PlainTask& task, unsigned population);

void nlopt_bobyqa(const PlainTask& task);
void nlopt_nelder_mead(const PlainTask& task);
void nlopt_cobyla(const PlainTask& task);
void nlopt_slsqp(const PlainTask& task);

}  // namespace evenstep::bench
