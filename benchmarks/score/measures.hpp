#pragma once

// Figures from trials. Each problem weighs the same. The first optimizer of each is the one that is scored.

#include <string>
#include <vector>

#include "results/study.hpp"
#include "score/figure.hpp"

namespace evenstep::bench {

using ScoredProblems = std::vector<ProblemRuns>;

/// The share of targets reached within factor·n evaluations, as the mean over the factors.
Figure targets_reached(std::string name, const ScoredProblems& problems, const Sample& factors);

/// The share of trials that reached their target within factor·n evaluations.
Figure trials_solved(std::string name, const ScoredProblems& problems, double factor);

/// Moré and Wild's data profile: the share of trials with an error of `tau` within factor·(n + 1)
/// evaluations.
Figure data_profile_at(std::string name, const ScoredProblems& problems, double tau, double factor);

/// The geometric mean of the evaluations to the target. A trial that missed it counts as its budget.
Figure evaluations_needed(std::string name, const ScoredProblems& problems);

/// The geometric mean of the evaluations over the second optimizer's, from the starts from which both reached
/// the target. A problem needs two of those.
Figure evaluations_over_rival(std::string name, const ScoredProblems& problems);

}  // namespace evenstep::bench
