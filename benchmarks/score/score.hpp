#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

#include "score/scorer.hpp"
#include "score/suites.hpp"

namespace evenstep::bench {

struct ScoreArguments {
  ScoreChoices choices{};
  std::string suites{};          ///< A list, or empty for all.
  std::filesystem::path file{};  ///< Empty for the project's own stored figures.
  bool store = false;
  unsigned threads = 0;
};

/// Runs the chosen ones of `all`, and prints each beside its stored figures as it ends. Returns the number of
/// real losses.
int run_score(const ScoreArguments& arguments, const std::vector<ScoreSuite>& all, std::ostream& out);

}  // namespace evenstep::bench
