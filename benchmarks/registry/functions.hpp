#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <evenstep/bench.hpp>
#include <evenstep/catalogue/entry.hpp>
#include <evenstep/catalogue/outcome_function.hpp>

#include "registry/disturbances.hpp"
#include "registry/task.hpp"
#include "text/table.hpp"

namespace evenstep::bench {

/// A function, and how trials on it are run and judged.
struct Benchmark {
  catalogue::OutcomeFunction function;  ///< An unknown optimum is -inf.
  Parts parts{};
  bool noisy = false;
  double unit = 1;           ///< An error is the distance from the optimum in this unit.
  double target = 1e-8;      ///< The error that solves it, unless --target says otherwise.
  bool keeps_start = false;  ///< Whether the first search starts at the domain's start, not at a random one.
  std::optional<double> first_step{};  ///< Around each start, in place of the domain's.
};

/// All functions but the user's own.
std::vector<catalogue::Entry> function_entries();

/// The catalogue, its suites and the user's own problems, by name.
class Functions {
 public:
  explicit Functions(std::vector<Problem> own, std::string nist_folder = {},
                     std::optional<Disturbance> disturbance = {});

  /// The functions that a list such as "bbob", "1-5,8" or "sphere,rastrigin" stands for, each once.
  std::vector<std::string> expand(const std::string& list) const;

  /// Any noise follows `seed`.
  Benchmark make(const std::string& name, int dimension, int instance, std::uint64_t seed) const;

  static std::vector<int> usual_instances(const std::string& name);

  /// The dimension of a function that has only one.
  std::optional<int> fixed_dimension(const std::string& name) const;

  const std::vector<Problem>& own() const { return own_; }
  /// The user's problem of that name, if there is one.
  const Problem* find_own(const std::string& name) const;

  Table function_table() const;
  static Table suite_table();

 private:
  Benchmark with_value_alone(const catalogue::Function& function, std::uint64_t seed) const;

  std::vector<Problem> own_;
  std::string nist_folder_;
  std::optional<Disturbance> disturbance_;
};

}  // namespace evenstep::bench
