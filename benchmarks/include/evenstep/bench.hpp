#pragma once

// evenstep-bench as a library, for your own functions. Link evenstep::bench.

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <evenstep/core/domain.hpp>

namespace evenstep::bench {

/// A function of your own to compare optimizers on.
struct Problem {
  std::string name;
  /// Each trial calls its own copy, and only `--threads` makes trials run at the same time.
  std::function<double(const Eigen::VectorXd&)> objective;
  /// Each trial starts at a random point of the start region.
  Domain domain;
  /// The least value, if you know it. If not, errors count from the best value that any trial finds.
  std::optional<double> optimum_value{};
  std::string description{};
};

/// Runs evenstep-bench with these arguments, such as {"compare", "cma", "auto"}, and returns its exit status.
/// `problems` join the catalogue, and are the functions that run unless `--functions` names others.
int run(const std::vector<std::string>& arguments, const std::vector<Problem>& problems = {});

/// The same with the arguments of `main`.
int run(int argc, const char* const* argv, const std::vector<Problem>& problems = {});

}  // namespace evenstep::bench
