#include <fmt/format.h>
#include <algorithm>
#include <deque>

#include "papers/dcma_figures.hpp"
#include "papers/drive.hpp"
#include "papers/sheet.hpp"

namespace evenstep::bench::papers {
namespace teytaud_2008 {
namespace {

struct Setup {
  int n;
  int budget;
  bool noisy = false;
  bool logarithm = false;  // Report n·ln(f)/budget.
};

/// cmaes.m (2005) damps the step size less where the budget allows few generations.
double damping(Eigen::Index n, int budget) {
  return std::max(0.3, 1 - static_cast<double>(n * detail::default_population(n)) / budget);
}

/// The best value of the last generation, with the stopping rules of cmaes.m (2005) that matter here.
double last_best(const Function& f, const char* points, int budget, std::uint64_t seed) {
  AnyCma cma(f.domain(), {.seed = seed,
                          .active = false,
                          .damping = damping(f.dimension(), budget),
                          .tolerances = {.step = 1e-11, .value = 0},
                          .sampler = sampler(points)});
  const auto memory = static_cast<std::size_t>(10 + 30 * f.dimension() / cma.population());
  std::deque<double> bests;
  while (1 + cma.evaluations() < budget && cma.stop_reason() != StopReason::converged_step) {
    const Eigen::VectorXd values = step(cma, f);
    bests.push_back(values.minCoeff());
    if (bests.size() > memory) bests.pop_front();
    const auto [least, greatest] = std::minmax_element(bests.begin(), bests.end());
    if (bests.size() > 2 && std::max(*greatest, values.maxCoeff()) - *least < 1e-12) break;
  }
  return bests.back();
}

void add_rows(Sheet& sheet, const Setup& setup, std::span<const Row> rows) {
  for (const Row& row : rows) {
    for (const auto& [points, theirs] :
         {std::pair("mt", std::optional(row.cma)), std::pair("sobol", std::optional(row.dcma)),
          std::pair("halton-none", row.halton)}) {
      if (!theirs) continue;
      const auto trial = [&, name = points](std::uint64_t seed) {
        Function f = catalogue::make(std::string("dcma/") + row.function, setup.n, seed);
        if (setup.noisy) f = catalogue::with_multiplicative_noise(f, seed);
        const double value = last_best(f, name, setup.budget, seed);
        return setup.logarithm ? setup.n * std::log(std::max(value, 1e-300)) / setup.budget : value;
      };
      // Where the paper prints no error, 0.15 stands in. Elsewhere the band is its rounding.
      const double tolerance = theirs->error > 0 ? 0 : 0.15;
      const double rounding = std::abs(theirs->value) * (setup.logarithm ? 1.5e-3 : 3e-6);
      sheet.add(fmt::format("{} n={} budget={} {}", row.function, setup.n, setup.budget, points),
                mean_of(sheet.run(sheet.trials(setup.budget > 1000 ? 200 : 1000, 5000), trial)),
                near(theirs->value, tolerance, theirs->error > 0 ? std::max(theirs->error, rounding) : 0));
    }
  }
}

void needles(Sheet& sheet) {
  for (const Needle& needle : table_2) {
    for (const auto& [points, theirs] : {std::pair("mt", needle.cma), std::pair("sobol", needle.dcma)}) {
      const auto samples = sheet.run_many(sheet.trials(2000, 5000), [&, name = points](std::uint64_t seed) {
        const Function f = catalogue::make(std::string("dcma/") + needle.function, needle.n, seed);
        AnyCma cma(
            f.domain(),
            {.seed = seed, .active = false, .damping = damping(needle.n, 64), .sampler = sampler(name)});
        double last = 1;
        while (1 + cma.evaluations() < 64) last = step(cma, f).minCoeff();
        return Sample{cma.result().value, last};
      });
      for (const auto& [values, reading] :
           {std::pair(samples[0], "any point"), std::pair(samples[1], "last generation")}) {
        const auto hits = static_cast<std::size_t>(std::count(values.begin(), values.end(), 0.0));
        sheet.add(fmt::format("{} n={} {}, {}", needle.function, needle.n, points, reading),
                  share_of(hits, values.size()), near(theirs.value, 0, theirs.error));
      }
    }
  }
}

/// The evaluations to 1e-8 of the tutorial's active CMA-ES, or NaN.
double cost(const Function& f, const Domain& domain, AnyCma::Options options) {
  options.textbook = true;
  AnyCma cma(domain, options);
  while (!cma.stop_reason()) {
    if (step(cma, f).minCoeff() <= 1e-8) return static_cast<double>(cma.evaluations());
  }
  return detail::not_a_number;
}

void active_cma(Sheet& sheet) {
  const auto on_sphere = [&](int n, std::size_t trials, const char* points) {
    return mean_of(sheet.run(sheet.trials(trials, 5 * trials), [&](std::uint64_t seed) {
      const Function f = catalogue::make("sphere", n, seed);
      return cost(f, f.domain(), {.seed = seed, .sampler = sampler(points)});
    }));
  };
  sheet.add("sphere n=10 mt: evaluations", on_sphere(10, 40, "mt"), reference(between(1400, 1530)));
  sheet.add("sphere n=10 sobol: evaluations", on_sphere(10, 40, "sobol"), reference(between(1080, 1220)));
  sheet.add("sphere n=40 sobol / mt", on_sphere(40, 8, "sobol") / on_sphere(40, 8, "mt"),
            reference(between(0.75, 0.85)));

  for (const auto& [points, expected] :
       {std::pair("mt", near(16, 0, 2.1)), std::pair("sobol", at_least(34))}) {
    const Sample costs = sheet.run(sheet.trials(300, 1000), [name = points](std::uint64_t seed) {
      const Function f = catalogue::make("rastrigin", 10, seed);
      const Domain domain = Domain::around(3 + f.domain().start().array() / 2, 2);
      return cost(f, domain, {.seed = seed, .population = 100, .sampler = sampler(name)});
    });
    const auto hits = std::count_if(costs.begin(), costs.end(), [](double value) { return value > 0; });
    sheet.add(fmt::format("rastrigin n=10 population=100 {}: success %", points),
              share_of(static_cast<std::size_t>(hits), costs.size()), reference(expected));
  }

  const auto add_drift = [&](const std::string& name, AnyCma::Options options, const Expected& expected) {
    options.textbook = true;
    const auto trial = [&](std::uint64_t seed) { return 100 * drift<AnyCma>(options, seed, 50); };
    sheet.add("drift of ln(sigma) in 100 generations, " + name,
              mean_of(sheet.run(sheet.trials(100, 500), trial)), reference(expected));
  };
  add_drift("mt", {.sampler = sampler("mt")}, near(0, 0.3));
  add_drift("mirrored, pairwise", {.sampler = sampler("mirrored-mt")}, near(0, 0.3));
  add_drift("sobol", {.sampler = sampler("sobol")}, between(-3, -2.3));
  add_drift("sobol, corrected", {.bias_correction = true, .sampler = sampler("sobol")}, near(0, 0.3));
}

Experiment table(int number, const std::string& title,
                 const std::vector<std::pair<Setup, std::span<const Row>>>& parts) {
  return {fmt::format("table-{0}|{0}", number), title, [parts](Sheet& sheet) {
            for (const auto& [setup, rows] : parts) add_rows(sheet, setup, rows);
          }};
}

}  // namespace
}  // namespace teytaud_2008

std::vector<Experiment> dcma() {
  using namespace teytaud_2008;
  return {
      table(1, "n ln(f)/budget after a few evaluations",
            {{{4, 10, false, true}, table_1_n4}, {{16, 40, false, true}, table_1_n16}}),
      {"table-2|2", "The chance, in percent, of finding a needle in 64 evaluations", needles},
      table(3, "n ln(f)/budget at the end of a run", {{{4, 10'240, false, true}, table_3}}),
      table(4, "Mean f after 40 evaluations, with the noise that the caption omits",
            {{{2, 40, true}, table_4_n2}, {{4, 40, true}, table_4_n4}, {{16, 40, true}, table_4_n16}}),
      table(5, "Mean f on non-convex functions",
            {{{4, 10}, table_5_10}, {{4, 40}, table_5_40}, {{4, 160}, table_5_160}, {{4, 640}, table_5_640}}),
      table(6, "With noise: n ln(f)/budget, then mean f",
            {{{2, 160, true, true}, table_6_log}, {{2, 160, true}, table_6_plain}}),
      {"active", "Not in the paper: Sobol points in the active CMA-ES that the library runs by default",
       active_cma},
  };
}

}  // namespace evenstep::bench::papers
