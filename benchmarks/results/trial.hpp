#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace evenstep::bench {

/// The most evaluations that one trial may take.
inline constexpr std::int64_t max_budget = 10'000'000'000;
inline constexpr std::int64_t max_seed = 4'294'967'295;
inline constexpr int max_dimension = 100'000;
inline constexpr int max_instance = 100'000;
inline constexpr int max_trials = 1'000'000;

/// At this evaluation, counted from 1, the best value so far fell to `error` above the optimum.
struct Improvement {
  std::int64_t evaluation;
  double error;

  bool operator==(const Improvement&) const = default;
};

/// One run of one optimizer on one problem: a row of a result file.
struct Trial {
  /// What decides the outcome.
  using Key =
      std::tuple<std::string, std::string, std::string, int, int, int, std::int64_t, std::int64_t, double>;

  std::string label;      ///< What reports call the optimizer.
  std::string optimizer;  ///< Its name and options, as the command line takes them.
  std::string function;
  int dimension = 0;
  int instance = 0;
  int repeat = 0;
  std::int64_t seed = 0;
  std::int64_t budget = 0;
  double target = 0;  ///< The error that counts as success.

  std::optional<double> optimum;  ///< If it is unknown, the errors are plain values.
  std::int64_t evaluations = 0;
  std::vector<Improvement> history;  ///< Empty if no value was finite.

  std::string version;
  std::string command;

  Key key() const { return {label, optimizer, function, dimension, instance, repeat, seed, budget, target}; }

  /// The least error within so many evaluations, or +inf.
  double error_after(double evaluation) const;
  double final_error() const;
  /// The evaluations that it took to get the error down to `error`, or +inf.
  double evaluations_to(double error) const;
};

/// The number of a function named like bbob/f7, if it is one of the 24 noise-free ones.
std::optional<int> bbob_number(const std::string& function);

/// COCO's level of an error, at 20 levels a decade.
double error_level(double error);

/// The least count above `evaluation` at which COCO logs the best value: floor(10^(j/20)), or 1, 2 or 5
/// times the dimension times a power of ten.
std::int64_t next_logged_evaluation(std::int64_t evaluation, int dimension);

}  // namespace evenstep::bench
