#pragma once

#include <functional>
#include <string>
#include <vector>

#include <evenstep/catalogue/outcome_function.hpp>

#include "registry/settings.hpp"
#include "registry/task.hpp"
#include "text/table.hpp"

namespace evenstep::bench {

/// Searches until the task is finished or the optimizer stops.
using Search = std::function<void(const Task&)>;

/// An entry of the registry.
struct OptimizerEntry {
  std::string names;  ///< "name|alias|alias"
  std::string description;
  std::function<Search(Settings&)> configure;  ///< Empty for a rival that this build lacks.
  bool is_rival = false;
};

std::vector<OptimizerEntry> library_optimizers();
std::vector<OptimizerEntry> rival_optimizers();

/// What an optimizer is shown of a function.
enum class Sight { all, sum, bands, idle_constraint };

/// An optimizer with its options set.
struct Solver {
  /// From text such as "cma:population=20:sampler=halton". Of `common`, it takes the options that it has.
  Solver(const std::string& text, const std::vector<std::string>& common);

  /// A task on f as this optimizer sees it, with no seed and no end yet.
  Task task_on(const catalogue::OutcomeFunction& f, Parts parts) const;

  std::string spelling;  ///< The usual spelling of its name and options, but for the label.
  std::string label;
  std::vector<std::string> keys;  ///< All options that it has.
  bool restart = true;            ///< Whether to search again from a new start if it stops within the budget.
  bool is_rival = false;          ///< A rival runs its own loop, so it takes no task with `drive`.
  Sight sees = Sight::all;
  Search search;
};

/// Each of the optimizers with each of the samplers, if it takes one, and with those of the options that it
/// has.
std::vector<Solver> make_solvers(const std::vector<std::string>& optimizers,
                                 const std::vector<std::string>& samplers,
                                 const std::vector<std::string>& options);

Table optimizer_table();

}  // namespace evenstep::bench
