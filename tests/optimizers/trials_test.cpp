// Auto with points that go out one at a time. The contract and the property test have the rest.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <fstream>
#include <random>
#include <set>
#include <vector>

#include <evenstep/shell/incumbent.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"
#include "support/workers.hpp"

namespace trials_test {
using namespace evenstep;
using Eigen::VectorXd;

TEST_CASE("Without waiting, eight workers reach a target in well under the time of batches") {
  const support::Ellipsoid ellipsoid(6, 1e4);
  const auto kinked = [&](const VectorXd& x) { return std::sqrt(ellipsoid(x)); };
  double log_ratio = 0;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Auto free(Domain::around(VectorXd::Constant(6, 1), 1), {.seed = seed, .batch = 8});
    Auto waiting = free;
    const auto f = [&](const VectorXd& x) { return seed % 2 == 0 ? support::rosenbrock(x / 3) : kinked(x); };
    support::Workers workers(8, seed);
    while (!(free.result().value < 1e-6) && free.evaluations() < 20'000) workers.step(free, f);
    CHECK((free.result().value < 1e-6 && workers.idle() == 0));
    double time = 0;
    while (!(waiting.result().value < 1e-6)) {
      const Points points = waiting.ask();
      std::vector<double> values;
      std::vector<double> ends(8, time);
      for (const auto& x : points.colwise()) {
        values.push_back(f(x));
        *std::min_element(ends.begin(), ends.end()) += workers.duration();
      }
      time = *std::max_element(ends.begin(), ends.end());
      waiting.tell(values);
    }
    log_ratio += std::log(workers.now() / time) / 4;
  }
  CHECK(std::exp(log_ratio) < 0.7);
}

TEST_CASE("Auto fits itself to more workers than it was told of, and gives no point twice") {
  const std::size_t count = GENERATE(std::size_t{3}, std::size_t{200});
  Auto optimizer(Domain::around({2, 2, 2}, 1));
  std::set<std::vector<double>> seen;
  support::Workers workers(count, 1);
  const auto f = [&](const VectorXd& x) {
    seen.emplace(x.begin(), x.end());
    return x.cwiseAbs().sum();
  };
  while (!(optimizer.result().value < 1e-5) && optimizer.evaluations() < 30'000) workers.step(optimizer, f);
  CHECK((optimizer.result().value < 1e-5 && workers.idle() == 0));
  CHECK(std::ssize(seen) == optimizer.evaluations());
}

TEST_CASE("The start goes out once, also if it is the scale check's or injected") {
  const bool wide = GENERATE(false, true);
  const double bound = wide ? 1e30 : 5;
  Auto optimizer(Domain::box({-bound, -bound}, {bound, bound}));
  if (!wide) optimizer.inject({0, 0});
  if (GENERATE(false, true)) optimizer.withdraw(optimizer.ask_one().value().id);
  support::Workers workers(GENERATE(std::size_t{1}, std::size_t{8}), 1);
  int starts = 0;
  const auto f = [&](const VectorXd& x) {
    starts += x.isZero(0) ? 1 : 0;
    return (x.array() - 3).square().sum();
  };
  while (optimizer.evaluations() < 300) workers.step(optimizer, f);
  CHECK(starts == 1);
  CHECK(optimizer.result().value < 1e-8);
}

TEST_CASE("A descent keeps the lead while its own points come back one by one") {
  constexpr int n = 30;
  Auto optimizer(Domain::box(VectorXd::Constant(n, -5), VectorXd::Constant(n, 5)), {.batch = 8});
  support::Workers workers(8, GENERATE(1U, 2U, 3U));
  // Three values along each axis settle a separable quadratic, so ten leave much to spare.
  while (optimizer.evaluations() < 10 * n)
    workers.step(optimizer, [](const VectorXd& x) { return (x.array() - 1).square().sum(); });
  CHECK(optimizer.result().value < 1e-8);
}

TEST_CASE("One evaluation that never ends does not hold Auto up") {
  const std::int64_t lost = GENERATE(0, 3, 40);
  Auto optimizer(Domain::around({2, 2, 2}, 1), {.noisy = GENERATE(false, true)});
  while (optimizer.evaluations() < 3000) {
    const Trial trial = optimizer.ask_one().value();
    if (trial.id != lost) optimizer.tell_one(trial.id, trial.x.squaredNorm());
  }
  CHECK((optimizer.result().x.norm() < 1e-3 && optimizer.pending().size() == 1));
}

TEST_CASE("On a small grid Auto gives each point once, and then has none") {
  Auto optimizer(Domain::box({0, 0}, {2, 3}).with_integers({0, 1}));
  std::set<std::vector<double>> seen;
  while (const std::optional<Trial> trial = optimizer.ask_one())
    seen.emplace(trial->x.begin(), trial->x.end());
  CHECK((seen.size() == 12 && optimizer.pending().size() == 12));
  for (const Trial& trial : optimizer.pending()) optimizer.tell_one(trial.id, trial.x.sum());
  CHECK((optimizer.stop_reason() == StopReason::exhausted && optimizer.result().value == 0));
}

TEST_CASE("An outcome of the wrong size leaves its trial out") {
  Auto optimizer(Domain::around({2, 2}, 1));
  optimizer.tell_one(optimizer.ask_one().value().id, Outcome{.residuals = {1, 2}});
  const Trial trial = optimizer.ask_one().value();
  CHECK_THROWS_WITH(optimizer.tell_one(trial.id, Outcome{.residuals = {1}}), ContainsSubstring("it needs 2"));
  optimizer.tell_one(trial.id, Outcome{.residuals = {1, 1}});
  CHECK((optimizer.result().value == 2 && optimizer.evaluations() == 2));
}

TEST_CASE("A stored file with trials out, of every kind of variable, loads and goes on") {
  const Domain domain = Domain::box({0, 1, 1e-3, -2}, {3, 50, 1e3, 2})
                            .with_categories({0})
                            .with_integers({1})
                            .with_logarithmic({2});
  const auto f = [](const VectorXd& x) {
    return (x[0] == 2 ? 0 : 1) + std::pow(x[1] - 7, 2) + std::pow(std::log(x[2]) - x[3], 2) +
           std::pow(x[3] - 1, 2);
  };
  // It was saved after 30 outcomes, each of the oldest of four trials.
  Auto optimizer(domain, {.batch = 4});
  std::ifstream file(EVENSTEP_TESTS_DIR "/run/version-2/auto-trials.ckpt", std::ios::binary);
  load(file, optimizer);
  CHECK((optimizer.evaluations() == 30 && optimizer.result().value == Approx(f(optimizer.result().x))));
  REQUIRE(optimizer.pending().size() == 3);
  for (std::int64_t id = 30; const Trial& trial : optimizer.pending()) {
    CHECK(trial.id == id++);
    optimizer.tell_one(trial.id, f(trial.x));
  }
  CHECK(minimize(f, optimizer, {.max_evaluations = 3000, .target = 1e-8}).value <= 1e-8);
}

TEST_CASE("Under noise, many workers do not hold the mean on the bound at which it starts") {
  const Domain domain = Domain::box({0}, {4}).starting_at({0});
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    std::mt19937_64 random(seed);
    const auto f = [&](const VectorXd& x) {
      return Outcome{std::pow(x[0] - 1.5, 2) + 0.01 * static_cast<double>(random() >> 11U) * 0x1p-53};
    };
    Auto optimizer(domain, {.seed = seed, .noisy = true});
    support::Workers workers(12, seed);
    while (optimizer.evaluations() < 2000) workers.step(optimizer, f);
    CAPTURE(seed);
    CHECK(optimizer.result().x[0] == Approx(1.5).margin(0.1));
  }
}

TEST_CASE("Under noise, a restart that passes through a good point does not take the result away with it") {
  detail::Incumbent best(VectorXd::Zero(1), 0);
  const auto estimate = [&](double x, double value, std::int64_t restart) {
    best.estimate(&x, std::vector<Outcome>{{value}, {value}}, restart);
    return best.x()[0];
  };
  CHECK(estimate(1, 0.4, 0) == 1);
  CHECK(estimate(2, 0.5, 0) == 2);  // Within one search, the latest counts.
  CHECK(estimate(3, 0.3, 1) == 3);
  CHECK(estimate(4, 9.0, 1) == 2);
  CHECK(estimate(5, 0.2, 1) == 5);
}

}  // namespace trials_test
