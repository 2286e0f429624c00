#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "registry/functions.hpp"
#include "registry/solver.hpp"
#include "results/trial.hpp"
#include "study/simulated_workers.hpp"

namespace evenstep::bench {

/// What decides the trials of `run` and `compare`, as typed. Each list may be given several times.
struct StudyArguments {
  std::string command;  ///< The program and the subcommand.
  std::vector<std::string> optimizers{}, samplers{}, options{}, functions{}, dimensions{}, instances{};
  std::string trials{};
  std::string budget = "1000n";
  std::string target{};  ///< Empty for each function's own.
  std::string nist{};
  std::string seed = "0";
};

/// Every trial of a study, checked and ready to run.
class Plan {
 public:
  /// Throws std::invalid_argument for whatever can be known to fail before the first trial.
  Plan(const StudyArguments& arguments, Functions functions);

  /// The trials, not yet run, with the optimizers side by side so that an unfinished study is a fair one.
  const std::vector<Trial>& trials() const { return trials_; }
  const std::vector<Solver>& solvers() const { return solvers_; }
  /// A command that repeats the study, spelled the same however it was typed.
  const std::string& command() const { return command_; }
  bool has_own_functions() const { return has_own_functions_; }

  /// Runs one of the trials. Its start and seeds depend on its problem, its number and the study's seed
  /// alone, so all optimizers get the same ones.
  Trial run(Trial trial, SimulatedWorkers* workers = nullptr) const;

 private:
  void check_solvers(const Benchmark& benchmark) const;

  Functions functions_;
  std::vector<Solver> solvers_;
  std::vector<Trial> trials_;
  std::string command_;
  bool has_own_functions_ = false;
};

/// A hash that is the same on every platform.
std::uint64_t stable_hash(std::string_view text);

}  // namespace evenstep::bench
