#pragma once

// Trials on simulated workers, and their progress against wall time. Its unit is the median evaluation.

#include <map>
#include <string>
#include <vector>

#include "results/study.hpp"

namespace evenstep::bench {

/// How a trial went in time.
struct Timeline {
  Sample improvements{};  ///< The time of each entry of the trial's history.
  double end = 0;
  double busy = 0;  ///< The time that a worker spent evaluating, on average.
};

/// The share of all pairs of trial and target that is reached, as a function of wall time.
class TimeProfile {
 public:
  struct Step {
    double time;
    double share;
  };

  /// Each step adds its share.
  explicit TimeProfile(std::vector<Step> steps);

  double share_at(double time) const;
  /// +inf if it is never reached.
  double time_to(double share) const;

 private:
  std::vector<Step> steps_;  // In order of time, with the shares summed up.
};

/// Each optimizer of `study` is one way to run: an optimizer on so many workers, with or without waiting.
struct TimedStudy {
  /// Functions weigh the same, as in Study::share_after.
  TimeProfile progress(std::size_t optimizer, int dimension) const;
  /// The share of the workers' time that went into evaluations.
  double busy_share(std::size_t optimizer, int dimension) const;
  /// When the last trial ended.
  double end(std::size_t optimizer, int dimension) const;

  Study study;
  std::map<Trial::Key, Timeline> timelines;
  /// The optimizers come in pairs, of which the second waits for whole batches.
  bool paired = false;
};

}  // namespace evenstep::bench
