// Auto's record, and what users get from it.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <set>
#include <sstream>
#include <vector>

#include <evenstep/optimizers/auto/record.hpp>
#include <evenstep/storage/checkpoint_format.hpp>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace record_test {
using namespace evenstep;
using Eigen::VectorXd;
using support::Function;

/// An objective that keeps its evaluations, as a log would.
struct Keeping {
  Function f;
  std::vector<Evaluation> kept{};

  double operator()(const VectorXd& x) { return kept.emplace_back(Evaluation{x, {f(x)}}).outcome.value; }

  [[nodiscard]] std::size_t distinct() const {
    std::set<std::vector<double>> points;
    for (const Evaluation& evaluation : kept) points.emplace(evaluation.x.begin(), evaluation.x.end());
    return points.size();
  }
};

std::size_t saved_size(const Auto& optimizer) {
  std::ostringstream out;
  save(out, optimizer);
  return out.str().size();
}

TEST_CASE("A full record keeps the best and the latest, and finds all that it holds") {
  detail::Record record(1, 0, {.points = 40});
  std::mt19937_64 random(1);
  std::map<double, double> by_value;
  for (int k = 0; k < 1000; ++k) {
    const double x = k;
    const auto value = static_cast<double>(random() % 1'000'000);
    record.add(&x, {value});
    by_value[value] = x;
    REQUIRE(record.size() == std::min(k + 1, 40));
    REQUIRE(record.settled() == record.size());
    for (double latest = x; latest >= 0 && latest > x - 20; --latest)
      REQUIRE(record.answer(&latest) != nullptr);
    if (k % 7 == 0) {
      detail::Archive saved;
      saved(record);
      record.clear();
      detail::Archive(saved.bytes())(record);
    }
  }
  CHECK(record.best_point()[0] == by_value.begin()->second);
  for (auto best = by_value.begin(); best != std::next(by_value.begin(), 10); ++best) {
    REQUIRE(record.answer(&best->second) != nullptr);
    CHECK(record.answer(&best->second)->value == best->first);
  }
}

TEST_CASE("Auto evaluates each point of a finite grid once, and then says that it has seen all") {
  const Domain grid = Domain::box({0, 0, 0}, {4, 4, 4}).with_integers({0, 1, 2});
  const AutoOptions options{.batch = GENERATE(1, 6)};
  // No trend leads to the needle.
  Keeping f{[](const VectorXd& x) { return x == Eigen::Vector3d(4, 0, 3) ? -1 : x.squaredNorm(); }};
  const Result result = minimize(f, grid, {}, options);
  CHECK((f.kept.size() == 125 && f.distinct() == 125));
  CHECK((result.reason == StopReason::exhausted && result.value == -1));

  const Result again = minimize(f, grid, {.known = {f.kept.begin(), f.kept.begin() + 100}}, options);
  CHECK((again.evaluations == 25 && again.reason == StopReason::exhausted && again.value == -1));
  CHECK(minimize(f, grid, {.known = f.kept}, options).evaluations == 0);
}

TEST_CASE("A failure on a grid gets one more try") {
  Keeping f{[calls = 0](const VectorXd& x) mutable {
    const bool fails = x[0] == 0 || (x[0] == 7 && calls++ == 0);
    return fails ? detail::not_a_number : std::abs(x[0] - 7);
  }};
  const Result result = minimize(f, Domain::box({0}, {9}).with_integers({0}));
  CHECK((result.value == 0 && result.evaluations == 12 && result.reason == StopReason::exhausted));
}

TEST_CASE("Auto repeats no point, on any kind of domain") {
  const Domain real = Domain::box({-2, -2, -2}, {0.5, 2, 2});
  for (const Domain& domain :
       {real, real.with_integers({1, 2}), Domain::around({0, 0}, 1).with_integers({0, 1})}) {
    Keeping f{support::rosenbrock};
    minimize(f, domain, {.max_evaluations = 1500}, {.batch = GENERATE(1, 5)});
    CHECK(f.distinct() == f.kept.size());
  }
}

TEST_CASE("A run that is started afresh with its evaluations known pays for none of them again") {
  const AutoOptions options{.batch = GENERATE(1, 4)};
  for (const Eigen::Index n : {2, 6, 26}) {
    const Domain domain = support::random_start(n, 1);
    Keeping whole{support::Ellipsoid(n, 1e3)};
    std::vector<std::int64_t> cuts;
    const auto note_batch = [&](const Iteration& iteration) { cuts.push_back(iteration.evaluations); };
    const Result expected = minimize(whole, domain, {.target = 1e-8, .observer = note_batch}, options);
    // With several workers, the rest of a batch that was cut is topped up with other points.
    const std::int64_t first = options.batch == 1 ? 3 : cuts[0];
    for (const std::int64_t cut : {first, cuts[cuts.size() / 2], cuts[cuts.size() - 2]}) {
      const Result result =
          minimize(whole.f, domain, {.target = 1e-8, .known = {whole.kept.begin(), whole.kept.begin() + cut}},
                   options);
      CHECK((result.x == expected.x && result.evaluations == expected.evaluations - cut));
    }
  }
}

TEST_CASE("The evaluations of another run save at least half of their number") {
  double saved = 0;
  double given = 0;
  for (int seed = 0; seed < 6; ++seed) {
    // From four variables on, Rosenbrock's function has a second minimum, in which either run may end.
    const Domain domain = support::random_start(seed % 2 == 0 ? 5 : 3, seed);
    Keeping f{seed % 2 == 0 ? Function(support::Ellipsoid(5, 1e4)) : support::rosenbrock};
    const std::int64_t whole = minimize(f.f, domain, {.target = 1e-8}).evaluations;
    minimize(f, domain, {.max_evaluations = 2 * whole / 3}, {.batch = 2});
    const Domain other = domain.starting_at(domain.start().array() + 0.01);
    saved += static_cast<double>(whole - minimize(f.f, other, {.target = 1e-8, .known = f.kept}).evaluations);
    given += static_cast<double>(f.kept.size());
  }
  CHECK(saved > given / 2);
}

TEST_CASE("A sheet of experiments feeds the model") {
  const Domain domain = support::random_start(5, 1);
  Keeping f{support::Ellipsoid(5, 1e3)};
  RandomSearch<support::AnySampler> design(Domain::around(VectorXd::Constant(5, 0.5), 1));
  minimize(f, design, {.max_evaluations = 40});
  const std::int64_t without = minimize(f.f, domain, {.target = 1e-8}).evaluations;
  CHECK(minimize(f.f, domain, {.target = 1e-8, .known = f.kept}).evaluations < without / 3);
}

TEMPLATE_TEST_CASE("Known evaluations count for the result, unless they are outside the domain", "", Auto,
                   Cma<>) {
  const Domain domain = Domain::box({0, 0}, {100, 100}).starting_at({1, 1}).with_integers({1});
  const Function f = [](const VectorXd& x) {
    return std::min(5 + x.squaredNorm(), 50 * (x.array() - 90).square().sum());
  };
  TestType optimizer(domain);
  optimizer.observe({-1, 3}, -10);
  optimizer.observe({3, 3.5}, -10);
  CHECK(!optimizer.result().usable());
  optimizer.observe({90.1, 90}, {.value = 0.5});
  CHECK((optimizer.result().value == 0.5 && optimizer.result().x[0] == 90.1 && optimizer.evaluations() == 0));
  CHECK(minimize(f, optimizer, {.target = 1}).evaluations == 0);
  CHECK(minimize(f, optimizer, {.max_evaluations = 5000, .target = 1e-8}).value <= 1e-8);

  CHECK_THROWS_WITH(optimizer.observe({1.0}, 0), ContainsSubstring("x of size 1"));
  CHECK_THROWS_WITH(optimizer.observe({1, 1}, {.constraints = {0}}), ContainsSubstring("it needs 0"));
  CHECK_THROWS_WITH(HookeJeeves(Domain::around({0}, 1)).observe({1}, 0),
                    ContainsSubstring("cannot use known"));
}

TEST_CASE("A better point that is observed in the middle of a run, or after its stop, is followed") {
  const Function f = [](const VectorXd& x) { return std::min(1.0, (x.array() - 50).square().sum()); };
  for (const int budget : {20, 100'000}) {
    Auto optimizer(Domain::around({0, 0}, 1));
    minimize(f, optimizer, {.max_evaluations = budget});
    const VectorXd near_well = Eigen::Vector2d(50.3, 49.8);
    optimizer.observe(near_well, f(near_well));
    CHECK(minimize(f, optimizer, {.max_evaluations = optimizer.evaluations() + 2000, .target = 1e-9}).value <=
          1e-9);
  }
}

TEST_CASE("A program that gives its own log as known keeps to its budget when it is resumed") {
  const support::Folder folder;
  const Domain domain = support::random_start(3, 1);
  RunOptions options{.max_evaluations = 20, .checkpoint = folder.root / "checkpoint", .log = folder.file};
  minimize(support::rosenbrock, domain, options);
  std::filesystem::copy_file(options.checkpoint, folder.root / "early");
  options.max_evaluations = 60;
  minimize(support::rosenbrock, domain, options);
  std::filesystem::remove(options.checkpoint);  // As after a kill, the log is now ahead.
  std::filesystem::rename(folder.root / "early", options.checkpoint);
  options.max_evaluations = 100;
  options.known = read_log(folder.file, domain);
  CHECK(minimize(support::rosenbrock, domain, options).x ==
        minimize(support::rosenbrock, domain, {.max_evaluations = 100}).x);
  CHECK(read_log(folder.file, domain).size() == 100);
}

TEST_CASE("Searches of an older version start again from the record") {
  const Domain domain = support::random_start(4, 1);
  Keeping f{support::rosenbrock};
  Auto optimizer(domain, {.batch = 3});
  const Result before = minimize(f, optimizer, {.max_evaluations = 200});
  std::string payload = detail::payload_of(state_of(optimizer), "");
  const std::size_t version = payload.rfind("searches") + 8;
  payload.replace(version, 8, detail::stored_word(1));
  std::istringstream in(detail::sealed(payload));
  Auto later(domain, {.batch = 3});
  load(in, later);
  CHECK((later.result().x == before.x && later.evaluations() == 200 && later.ask() == optimizer.ask()));
  const Result unbroken = minimize(f.f, optimizer, {.target = 1e-8});
  CHECK(minimize(f, later, {.target = 1e-8}).evaluations < 3 * unbroken.evaluations / 2);
  CHECK(f.distinct() == f.kept.size());
}

TEST_CASE("A checkpoint of Auto stops growing", "[slow]") {
  Auto optimizer(support::random_start(5, 1), {.local_search = false, .surrogate = false});
  const Function f = [](const VectorXd& x) { return support::rastrigin(x) + std::abs(x.sum()); };
  minimize(f, optimizer, {.max_evaluations = 50'000});
  const auto early = static_cast<double>(saved_size(optimizer));
  REQUIRE(minimize(f, optimizer, {.max_evaluations = 300'000}).evaluations == 300'000);
  CHECK(static_cast<double>(saved_size(optimizer)) < 1.1 * early);
}

}  // namespace record_test
