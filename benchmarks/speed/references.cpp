#include "speed/references.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <vector>

#include <evenstep/catalogue.hpp>
#include <evenstep/optimizers/cma/constants.hpp>

#include "registry/solver.hpp"
#include "rivals/plain_task.hpp"
#include "speed/stopwatch.hpp"
#include "study/simulated_workers.hpp"
#include "text/parse.hpp"

#ifndef EVENSTEP_COMPILER
#define EVENSTEP_COMPILER "c++"
#define EVENSTEP_INCLUDES ""
#define EVENSTEP_PROGRAMS ""
#endif

namespace evenstep::bench::speed {

namespace {

/// The function is timed in each call, as it may take far longer than the search.
AutoTime time_between_calls(const catalogue::OutcomeFunction& f, Parts parts) {
  const long early = 100 * f.dimension();
  long evaluations = 0;
  const double began = cpu_seconds();
  double own = 0, own_early = 0, left = began;
  const auto timed = [&](const catalogue::OutcomeFunction::Point& x) {
    own += cpu_seconds() - left;
    if (++evaluations <= early) own_early = own;
    Outcome outcome = f(x);
    left = cpu_seconds();
    return outcome;
  };
  const auto finished = [&] { return evaluations >= 10 * early || left - began > 60; };
  Solver("auto", {}).search({f.domain(), 0, timed, finished, parts});
  return {own_early / static_cast<double>(std::min(early, evaluations)),
          evaluations > early ? (own - own_early) / static_cast<double>(evaluations - early) : std::nan("")};
}

}  // namespace

Run usual_run(int dimension) {
  const long generations = dimension < 10 ? 50 : dimension < 40 ? 200 : dimension < 400 ? 400 : 240;
  return {dimension, generations * detail::default_population(dimension)};
}

double pagmo_time([[maybe_unused]] int dimension) {
#ifdef EVENSTEP_HAVE_PAGMO
  const catalogue::Function ellipsoid = catalogue::make("ellipsoid", dimension);
  const Eigen::VectorXd weights = 4 * Eigen::pow(1e6, Eigen::ArrayXd::LinSpaced(dimension, 0, 1));
  const Eigen::VectorXd start = ellipsoid.domain().start() / 2;
  long evaluations = 0;
  PlainTask task;
  task.start.assign(start.begin(), start.end());
  task.objective = [&](std::span<const double> x) {
    ++evaluations;
    return weights.dot(Eigen::Map<const Eigen::VectorXd>(x.data(), dimension).cwiseAbs2());
  };
  const double objective = best_time([&](std::uint64_t /*seed*/) {
    for (int i = 0; i < 100; ++i) task.objective(task.start);
    return 100;
  });
  const long population = std::max<long>(5, detail::default_population(dimension));
  const long generations = usual_run(dimension).evaluations / population;
  return best_time([&](std::uint64_t seed) {
           task.seed = seed;
           evaluations = 0;
           pagmo_cmaes_for(task, static_cast<unsigned>(population), static_cast<unsigned>(generations));
           return evaluations;
         }) -
         objective;
#else
  return std::numeric_limits<double>::quiet_NaN();
#endif
}

AutoTime auto_time(const std::string& function, int dimension) {
  const catalogue::Function f = catalogue::make(function, dimension);
  const Eigen::VectorXd somewhere = f.domain().region_upper() / 3;
  const double objective = best_time([&](std::uint64_t /*seed*/) {
    f(somewhere);
    return 1;
  });
  const long early = 100L * dimension;
  long evaluations = 0;
  const double began = cpu_seconds();
  double turned = began;
  const auto counted = [&](const catalogue::Function::Point& x) {
    if (++evaluations == early) turned = cpu_seconds();
    return Outcome{f(x)};
  };
  Solver("auto", {}).search({f.domain().starting_at(somewhere), 0, counted, [&] {
                               return evaluations >= 100 * early;
                             }});
  return {(turned - began) / static_cast<double>(early) - objective,
          (cpu_seconds() - turned) / static_cast<double>(evaluations - early) - objective};
}

AutoTime outcome_time(int dimension, int constraints, int residuals) {
  const detail::catalogue::Draws draws(0, detail::catalogue::Purpose::shift);
  const int count = std::max(constraints, residuals);
  std::vector<Eigen::VectorXd> directions(static_cast<std::size_t>(count));
  for (Eigen::VectorXd& a : directions) a = draws.in_cube(dimension, 1).normalized();
  const Eigen::VectorXd aim = draws.in_cube(dimension, 4);
  // With constraints, the point nearest to `aim` in an intersection of balls. With residuals, a fit that
  // leaves some.
  const auto formula = [&](const catalogue::OutcomeFunction::Point& x) {
    Outcome outcome{constraints > 0 ? (x - aim).squaredNorm() : 0};
    outcome.constraints.resize(constraints);
    outcome.residuals.resize(residuals);
    for (Eigen::Index i = 0; const Eigen::VectorXd& a : directions) {
      if (i < constraints) outcome.constraints[i] = a.dot(x) + x.squaredNorm() / (10 * dimension) - 1;
      if (i < residuals)
        outcome.residuals[i] = std::asinh(a.dot(x)) - std::asinh(a.dot(aim)) + (i % 2 == 0 ? 0.01 : -0.01);
      ++i;
    }
    return outcome;
  };
  const Domain domain =
      Domain::around(Eigen::VectorXd::Zero(dimension), 2).starting_at(draws.in_cube(dimension, 4));
  return time_between_calls({"outcomes", domain, formula}, {constraints > 0, residuals > 0});
}

double time_on_workers(const std::string& function, int dimension, int workers) {
  const catalogue::Function f = catalogue::make(function, dimension);
  const Eigen::VectorXd somewhere = f.domain().region_upper() / 3;
  const double objective = best_time([&](std::uint64_t /*seed*/) {
    f(somewhere);
    return 1;
  });
  const Solver solver("auto", {});
  const auto search = [&](std::uint64_t seed) {
    long evaluations = 0;
    const auto counted = [&](const catalogue::Function::Point& x) {
      ++evaluations;
      return Outcome{f(x)};
    };
    Task task{f.domain().starting_at(somewhere), seed, counted,
              [&] { return evaluations >= 1000L * dimension; }};
    SimulatedWorkers simulated({.count = workers});
    simulated.take_over(task, seed);
    solver.search(task);
    return evaluations;
  };
  // A mean, since the seeds differ in how much work they make.
  constexpr std::uint64_t seeds = 3;
  const double began = cpu_seconds();
  long evaluations = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) evaluations += search(seed);
  return (cpu_seconds() - began) / static_cast<double>(evaluations) - objective;
}

double compile_time(const std::string& program) {
  std::vector<std::string> words{EVENSTEP_COMPILER,
                                 "-std=c++20",
                                 "-O2",
                                 "-c",
                                 "-o",
                                 "/dev/null",
                                 std::string(EVENSTEP_PROGRAMS) + "/" + program};
  for (const std::string& directory : split(EVENSTEP_INCLUDES, "|")) {
    if (directory != "/usr/include") words.push_back("-I" + directory);
  }
  std::vector<char*> arguments(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  const pid_t child = fork();
  if (child == 0) _exit(execvp(arguments[0], arguments.data()));
  int status = 0;
  rusage use{};
  if (child < 0 || wait4(child, &status, 0, &use) < 0 || status != 0) {
    throw std::runtime_error("speed: could not compile " + words[6]);
  }
  const auto seconds = [](const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return seconds(use.ru_utime) + seconds(use.ru_stime);
}

}  // namespace evenstep::bench::speed
