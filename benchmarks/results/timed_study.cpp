#include "results/timed_study.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace evenstep::bench {

TimeProfile::TimeProfile(std::vector<Step> steps) : steps_(std::move(steps)) {
  std::stable_sort(steps_.begin(), steps_.end(),
                   [](const Step& a, const Step& b) { return a.time < b.time; });
  for (std::size_t i = 1; i < steps_.size(); ++i) steps_[i].share += steps_[i - 1].share;
}

double TimeProfile::share_at(double time) const {
  const auto later =
      std::partition_point(steps_.begin(), steps_.end(), [&](const Step& step) { return step.time <= time; });
  return later == steps_.begin() ? 0 : std::prev(later)->share;
}

double TimeProfile::time_to(double share) const {
  constexpr double rounding = 1e-10;  // Of the sum.
  const auto hit = std::partition_point(steps_.begin(), steps_.end(),
                                        [&](const Step& step) { return step.share < share - rounding; });
  return hit == steps_.end() ? std::numeric_limits<double>::infinity() : hit->time;
}

TimeProfile TimedStudy::progress(std::size_t optimizer, int dimension) const {
  const std::vector<const ProblemRuns*> problems = study.shared_problems(dimension);
  std::vector<TimeProfile::Step> steps;
  for (const ProblemRuns* problem : problems) {
    const std::vector<Trial>& trials = problem->runs[optimizer].trials;
    const Sample targets = targets_down_to(problem->target);
    const double weight = 1 / static_cast<double>(problems.size() * trials.size() * targets.size());
    for (const Trial& trial : trials) {
      const Sample& times = timelines.at(trial.key()).improvements;
      std::size_t reached = 0;
      for (std::size_t i = 0; i < trial.history.size(); ++i) {
        for (; reached < targets.size() && trial.history[i].error <= targets[reached]; ++reached) {
          steps.push_back({times[i], weight});
        }
      }
    }
  }
  return TimeProfile(std::move(steps));
}

double TimedStudy::busy_share(std::size_t optimizer, int dimension) const {
  double busy = 0;
  double whole = 0;
  for (const ProblemRuns* problem : study.shared_problems(dimension)) {
    for (const Trial& trial : problem->runs[optimizer].trials) {
      busy += timelines.at(trial.key()).busy;
      whole += timelines.at(trial.key()).end;
    }
  }
  return busy / whole;
}

double TimedStudy::end(std::size_t optimizer, int dimension) const {
  double last = 0;
  for (const ProblemRuns* problem : study.shared_problems(dimension)) {
    for (const Trial& trial : problem->runs[optimizer].trials)
      last = std::max(last, timelines.at(trial.key()).end);
  }
  return last;
}

}  // namespace evenstep::bench
