// Problems that combine features at random. EVENSTEP_CASES=5000 draws more of them.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <mutex>
#include <sstream>
#include <type_traits>
#include <vector>

#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/optimizers.hpp"
#include "support/random_case.hpp"
#include "support/workers.hpp"

namespace property_test {
using namespace evenstep;
using Eigen::VectorXd;
using support::RandomCase;

int cases(int usual) {
  const char* const wanted = std::getenv("EVENSTEP_CASES");
  return wanted != nullptr ? std::stoi(wanted) : usual;
}

/// The objective of a case, which keeps what it was asked and what it answered.
struct Witness {
  const RandomCase& problem;
  std::map<std::vector<double>, std::uint64_t> calls{};
  std::int64_t count = 0;
  bool all_allowed = true;
  double least_feasible = detail::infinity;
  std::mutex mutex{};

  double operator()(const VectorXd& x) {
    const std::lock_guard lock(mutex);
    const double value = problem.value(x, problem.noisy ? calls[{x.begin(), x.end()}]++ : 0);
    ++count;
    all_allowed = all_allowed && problem.allows(x);
    if (problem.feasible(x) && value < least_feasible) least_feasible = value;
    return value;
  }

  Outcome outcome(const VectorXd& x) {
    const double value = (*this)(x);
    if (problem.residuals && !std::isnan(value)) return problem.as_fit(x);
    if (problem.residuals) return {value};
    return {value, problem.constraints(x), problem.equalities(x)};
  }
};

template <typename O>
void reload(O& optimizer, const O& fresh) {
  std::stringstream file;
  save(file, optimizer);
  optimizer = fresh;
  load(file, optimizer);
}

template <typename O>
void check_answer(const Witness& f, const Result& result, bool may_run_out = false) {
  const RandomCase& problem = f.problem;
  const double error = problem.true_value(result.x) - problem.least;
  INFO(result << "error := " << std::scientific << error);
  CHECK((f.all_allowed && problem.allows(result.x)));
  CHECK(result.usable());
  if (!problem.noisy) CHECK((result.value == problem.true_value(result.x) && problem.feasible(result.x)));

  if (may_run_out && result.reason == StopReason::max_evaluations) return;
  // A known limit: along an edge or a wall, an integer can change only together with other variables. That
  // takes a model of the wall.
  const bool models_walls = std::is_same_v<O, Auto> && !problem.noisy;
  if (!problem.integers.empty() &&
      (problem.has_active_edge() || (problem.has_active_wall() && !models_walls)))
    return;
  CHECK(error <= (problem.noisy ? 5 * RandomCase::noise : 1.001e-6));
}

void check_log(const std::filesystem::path& log, const Witness& f, const Result& result) {
  const std::vector<Evaluation> rows = read_log(log, f.problem.domain());
  CHECK((result.names == f.problem.variable_names && std::ssize(rows) == f.count));
  CHECK(std::any_of(rows.begin(), rows.end(), [&](const Evaluation& row) { return row.x == result.x; }));
}

template <typename O>
Result run(Witness& f, O& optimizer, std::int64_t budget, double target,
           const std::filesystem::path& log = {}) {
  const RandomCase& problem = f.problem;
  RunOptions options{.max_evaluations = budget, .target = target, .threads = problem.threads, .log = log};
  if (problem.injected) options.inject.push_back(*problem.injected);
  const auto whole = [&](const VectorXd& x) { return f.outcome(x); };
  return problem.constrained() || problem.residuals ? minimize(whole, optimizer, options)
                                                    : minimize(f, optimizer, options);
}

template <typename O>
void check(const RandomCase& problem, const O& fresh, std::int64_t budget_per_variable,
           bool may_run_out = false) {
  const std::int64_t budget = budget_per_variable * problem.optimum.size();
  const double target = problem.noisy ? -detail::infinity : problem.least + 1e-6;
  Witness f{problem};
  O optimizer = fresh;
  const support::Folder folder;
  const std::filesystem::path log = problem.variable_names.empty() ? "" : folder.root / "run.csv";
  if (problem.cut > 0) {
    run(f, optimizer, problem.cut, target, log);
    reload(optimizer, fresh);
  }
  const Result result = run(f, optimizer, budget, target, log);
  if (!log.empty()) check_log(log, f, result);
  check_answer<O>(f, result, may_run_out);
  CHECK((f.count <= budget && result.evaluations <= f.count));
  if (problem.threads == 1) CHECK(result.evaluations == f.count);
  if (problem.threads == 1 && !problem.noisy && result.usable()) CHECK(result.value == f.least_feasible);

  if (problem.cut > 0) {
    Witness again{problem};
    O unbroken = fresh;
    const Result expected = run(again, unbroken, budget, target);
    CHECK((result.x == expected.x && result.evaluations == expected.evaluations));
  }
}

TEST_CASE("Auto keeps the contract and finds the minimum, whatever features meet", "[property]") {
  for (int seed = 0; seed < cases(60); ++seed) {
    const RandomCase problem(static_cast<std::uint64_t>(seed), RandomCase::Features::all);
    CAPTURE(seed, problem.names);
    check(problem, Auto(problem.domain(), {.seed = seed, .batch = problem.batch, .noisy = problem.noisy}),
          4000);
  }
}

TEST_CASE("So it does on workers that answer in any order", "[property]") {
  for (int seed = 0; seed < cases(40); ++seed) {
    const RandomCase problem(static_cast<std::uint64_t>(seed), RandomCase::Features::all);
    CAPTURE(seed, problem.names);
    const Auto fresh(problem.domain(), {.seed = seed, .batch = problem.batch, .noisy = problem.noisy});
    const std::int64_t budget = 4000 * problem.optimum.size();
    const auto run_on_workers = [&](Witness& f, std::int64_t cut) {
      Auto optimizer = fresh;
      if (problem.injected) optimizer.inject(*problem.injected);
      support::Workers workers(2 + static_cast<std::size_t>(seed) % 11, static_cast<std::uint64_t>(seed));
      while (optimizer.evaluations() < budget && !optimizer.stop_reason() &&
             (problem.noisy || !(f.least_feasible <= problem.least + 1e-6))) {
        workers.step(optimizer, [&](const VectorXd& x) { return f.outcome(x); });
        if (optimizer.evaluations() == cut) reload(optimizer, fresh);
      }
      return optimizer.result();
    };
    Witness f{problem};
    const Result result = run_on_workers(f, problem.cut);
    CHECK(result.evaluations == f.count);
    if (!problem.noisy && result.usable()) CHECK(result.value == f.least_feasible);
    Witness again{problem};
    if (problem.cut > 0) CHECK(run_on_workers(again, 0).x == result.x);
    check_answer<Auto>(f, result);
  }
}

TEST_CASE("Cma keeps the contract and finds the minimum, whatever features meet", "[property]") {
  for (int seed = 0; seed < cases(60); ++seed) {
    const RandomCase problem(static_cast<std::uint64_t>(seed), RandomCase::Features::all);
    CAPTURE(seed, problem.names);
    check(problem, Cma(problem.domain(), {.seed = seed, .noisy = problem.noisy}), 4000);
  }
}

TEST_CASE("Emna, Iemna and ElitistCma find the minimum within any bounds", "[property][slow]") {
  for (int seed = 0; seed < cases(12); ++seed) {
    const RandomCase problem(static_cast<std::uint64_t>(seed), RandomCase::Features::bounds_only);
    CAPTURE(seed, problem.names);
    const Domain domain = problem.domain();
    for (const EmnaCovariance covariance : {EmnaCovariance::diagonal, EmnaCovariance::full}) {
      CAPTURE(covariance);
      // A diagonal is slow on variables that interact, but it must not claim to have converged.
      const bool slow =
          covariance == EmnaCovariance::diagonal && problem.names.find("coupled") != std::string::npos;
      {
        INFO("Emna");
        check(problem, Emna(domain, {.seed = seed, .covariance = covariance}), 100'000, slow);
      }
      {
        INFO("Iemna");
        check(problem, Iemna<support::AnySampler>(domain, {.seed = seed, .covariance = covariance}), 100'000,
              slow);
      }
    }
    INFO("ElitistCma");
    check(problem, ElitistCma<support::AnySampler>(domain, {.seed = seed}), 4000);
  }
}

}  // namespace property_test
