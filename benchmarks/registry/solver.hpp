#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <evenstep/core/domain.hpp>

#include "registry/settings.hpp"
#include "text/table.hpp"

namespace evenstep::bench {

/// What one search is given. It must look at `finished` before each evaluation.
struct Task {
  Domain domain;
  std::uint64_t seed;
  std::function<double(const Eigen::Ref<const Eigen::VectorXd>&)> objective;
  std::function<bool()> finished;
};

/// Searches until the task is finished or the optimizer stops.
using Search = std::function<void(const Task&)>;

/// An entry of the registry.
struct OptimizerEntry {
  std::string names;  ///< "name|alias|alias"
  std::string description;
  std::function<Search(Settings&)> configure;  ///< Empty for a rival that this build lacks.
};

std::vector<OptimizerEntry> library_optimizers();
std::vector<OptimizerEntry> rival_optimizers();

/// An optimizer with its options set.
struct Solver {
  /// From text such as "cma:population=20:sampler=halton". Of `common`, it takes the options that it has.
  Solver(const std::string& text, const std::vector<std::string>& common);

  std::string spelling;  ///< The usual spelling of its name and options, but for the label.
  std::string label;
  std::vector<std::string> keys;  ///< All options that it has.
  bool restart = true;            ///< Whether to search again from a new start if it stops within the budget.
  Search search;
};

/// Each of the optimizers with each of the samplers, if it takes one, and with those of the options that it
/// has.
std::vector<Solver> make_solvers(const std::vector<std::string>& optimizers,
                                 const std::vector<std::string>& samplers,
                                 const std::vector<std::string>& options);

Table optimizer_table();

}  // namespace evenstep::bench
