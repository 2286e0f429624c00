#pragma once

#include <string>
#include <vector>

#include "score/figure.hpp"
#include "score/scorer.hpp"

namespace evenstep::bench {

struct ScoreSuite {
  std::string names;  ///< "name|alias"
  std::string description;
  std::vector<Figure> (*measure)(const Scorer&);
  bool needs_nist = false;
};

/// In the order in which they run: the quick ones first.
std::vector<ScoreSuite> score_suites();

}  // namespace evenstep::bench
