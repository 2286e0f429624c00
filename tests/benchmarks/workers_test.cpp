// Simulated workers, against closed forms.

#include <cmath>
#include <numbers>
#include <vector>

#include "registry/solver.hpp"
#include "results/timed_study.hpp"
#include "study/simulated_workers.hpp"
#include "support/catch.hpp"

namespace workers_test {

namespace es = evenstep;
namespace bench = es::bench;

/// Runs an optimizer on the sphere. The timeline has every evaluation.
bench::Timeline simulate(const std::string& optimizer, const bench::SimulatedWorkers::Options& options,
                         std::size_t budget, std::uint64_t seed = 0) {
  bench::Trial trial;
  const auto sphere = [&](const Eigen::Ref<const Eigen::VectorXd>& x) {
    trial.history.push_back({++trial.evaluations, 0});
    return es::Outcome{x.squaredNorm()};
  };
  bench::Task task{es::Domain::around({1, 1}, 1), 0, sphere, [&] { return trial.history.size() >= budget; }};
  bench::SimulatedWorkers workers(options);
  workers.take_over(task, seed);
  while (!task.finished()) bench::Solver(optimizer, {}).search(task);
  return workers.timeline(trial);
}

/// The mean of the largest of `count` log-normal times, as the integral of its tail.
double mean_of_longest(int count) {
  constexpr double h = 0.01;
  double sum = 0;
  for (int i = -1500; i < 1000; ++i) {
    sum += (1 - std::pow(std::erfc(-i * h / std::numbers::sqrt2) / 2, count)) * std::exp(i * h) * h;
  }
  return sum;
}

TEST_CASE("With equal times, a generation takes as many rounds as it needs") {
  const bool waiting = GENERATE(false, true);
  const bench::Timeline timeline = simulate("cma:population=6", {4, 0, waiting}, 12);
  CHECK(timeline.improvements == bench::Sample{1, 1, 1, 1, 2, 2, 3, 3, 3, 3, 4, 4});
  CHECK(timeline.busy == 3);
}

TEST_CASE("Waiting costs the longest of the log-normal times") {
  // The tolerance is four standard errors of the mean of 1,000 such rounds.
  const bench::Timeline timeline = simulate("random-search:population=8", {8, 1, true}, 8000);
  CHECK(timeline.end / 1000 == Approx(mean_of_longest(8)).epsilon(0.11));
  CHECK(timeline.busy / 1000 == Approx(std::exp(0.5)).epsilon(0.06));
}

TEST_CASE("Simulated times follow the seed") {
  const auto end = [](std::uint64_t seed) { return simulate("cma", {}, 20, seed).end; };
  CHECK(end(1) == end(1));
  CHECK(end(1) != end(2));
}

TEST_CASE("The time to a share weighs each function the same") {
  // Each has the targets 100 and 70.
  const auto trial = [](const std::string& function, int repeat, std::vector<bench::Improvement> history) {
    bench::Trial made;
    made.function = function;
    made.dimension = 2;
    made.repeat = repeat;
    made.target = 70;
    made.optimum = 0;
    made.history = std::move(history);
    return made;
  };
  const std::vector trials{trial("f", 1, {{1, 90}, {5, 1}}), trial("g", 1, {{2, 50}}),
                           trial("g", 2, {{1, 500}})};
  const bench::TimedStudy timed{
      bench::Study(trials),
      {{trials[0].key(), {{2, 7}, 10, 10}}, {trials[1].key(), {{3}, 4, 1}}, {trials[2].key(), {{1}, 6, 4}}}};
  const bench::TimeProfile profile = timed.progress(0, 2);
  CHECK(profile.share_at(1.9) == 0);
  CHECK(profile.share_at(3) == 0.5);
  CHECK(profile.time_to(0.25) == 2);
  CHECK(profile.time_to(0.6) == 7);
  CHECK(std::isinf(profile.time_to(0.8)));
  CHECK(timed.busy_share(0, 2) == 0.75);
}

}  // namespace workers_test
