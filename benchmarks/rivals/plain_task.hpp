#pragma once

// The rivals see no Eigen type. Packaged pagmo was built with Eigen's default alignment, and crashes if it
// shares Eigen code with a program built for the native processor.

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace evenstep::bench {

/// A task in coordinates where the start region is centred on 0 and the first step is 1.
struct PlainTask {
  std::vector<double> start;
  std::vector<double> lower, upper;  ///< Hard bounds, which may be infinite.
  std::uint64_t seed = 0;
  std::function<double(std::span<const double>)> objective;
  /// Looked at before each evaluation.
  std::function<bool()> finished;
};

/// A population of 0 means the usual one.
[[gnu::visibility("default")]] void pagmo_cmaes(const PlainTask& task, unsigned population);
/// Runs for so many generations, whatever the values. `finished` may be empty.
[[gnu::visibility("default")]] void pagmo_cmaes_for(const PlainTask& task, unsigned population,
                                                    unsigned generations);
[[gnu::visibility("default")]] void pagmo_de(const PlainTask& task, unsigned population);

void nlopt_bobyqa(const PlainTask& task);
void nlopt_nelder_mead(const PlainTask& task);

}  // namespace evenstep::bench
