#include "results/recorder.hpp"

#include <cmath>

namespace evenstep::bench {

void Recorder::add(double value) {
  const Improvement step{++trial_.evaluations, (value - trial_.optimum.value_or(0)) / unit_};
  auto& history = trial_.history;
  if (!std::isfinite(step.error) || (!history.empty() && step.error >= history.back().error)) return;

  const bool on_new_level = history.empty() || error_level(step.error) < error_level(history.back().error);
  if (step.evaluation <= replaceable_until_ && !on_new_level) history.pop_back();
  history.push_back(step);
  // With no optimum there are no levels to go by, so every improvement stays.
  replaceable_until_ =
      on_new_level || !trial_.optimum ? 0 : next_logged_evaluation(step.evaluation - 1, trial_.dimension);
}

bool Recorder::finished() const {
  return trial_.evaluations >= trial_.budget ||
         (trial_.optimum && !trial_.history.empty() && trial_.history.back().error <= trial_.target);
}

}  // namespace evenstep::bench
