#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "registry/disturbances.hpp"
#include "score/measures.hpp"

namespace evenstep::bench {

/// What the user chooses for all suites, as typed.
struct ScoreChoices {
  std::string optimizer = "auto";
  std::string instances = "6-15";
  std::string seed = "0";
  std::string nist{};

  bool operator==(const ScoreChoices&) const = default;
};

/// One study of a suite. Its texts are those that the flags of `run` take.
struct Protocol {
  std::string functions;
  std::string dimensions{};  ///< Empty where each function has its own.
  std::string budget = "1000n";
  std::string target{};  ///< Empty for each function's own.
  /// It runs on so many tenths of the chosen instances, from the first, and on at least two. Each gets one
  /// trial.
  std::size_t tenths = 10;
  /// For functions that have only certain instances: one of those, which then gets all the trials.
  std::string fixed_instance{};
  std::string rival{};  ///< A second optimizer, from the same starts.
  std::optional<Disturbance> disturbance{};
  int workers = 0;  ///< Simulated ones that do not wait, or 0.
};

/// Runs the studies of the suites.
class Scorer {
 public:
  /// `threads` is 0 for all cores. Throws std::invalid_argument for a bad choice.
  Scorer(ScoreChoices choices, unsigned threads);

  ScoredProblems run(const Protocol& protocol) const;

 private:
  ScoreChoices choices_;
  std::vector<int> instances_;
  unsigned threads_;
};

}  // namespace evenstep::bench
