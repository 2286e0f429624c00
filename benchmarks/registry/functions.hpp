#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <evenstep/bench.hpp>
#include <evenstep/catalogue/function.hpp>

#include "text/table.hpp"

namespace evenstep::bench {

/// The catalogue, its suites and the user's own problems, by name.
class Functions {
 public:
  explicit Functions(std::vector<Problem> own);

  /// The functions that a list such as "bbob", "1-5,8" or "sphere,rastrigin" stands for, each once.
  std::vector<std::string> expand(const std::string& list) const;

  /// The noise of a bbob function follows `seed`. An unknown optimum is -inf.
  catalogue::Function make(const std::string& name, int dimension, int instance, std::uint64_t seed) const;

  /// The dimension of a function that has only one.
  std::optional<int> fixed_dimension(const std::string& name) const;

  const std::vector<Problem>& own() const { return own_; }
  /// The user's problem of that name, if there is one.
  const Problem* find_own(const std::string& name) const;

  Table function_table() const;
  static Table suite_table();

 private:
  std::vector<Problem> own_;
};

}  // namespace evenstep::bench
