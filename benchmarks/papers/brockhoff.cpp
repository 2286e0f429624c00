#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <map>

#include "papers/drive.hpp"
#include "papers/sheet.hpp"

// The paper gives its figures as plots, so most of the expected numbers are from an independent
// implementation.
namespace evenstep::bench::papers {
namespace brockhoff_2010 {
namespace {

/// A strategy by its name in the paper, such as (1,4ms).
struct Strategy {
  std::string name;

  int lambda() const { return name[3] - '0'; }
  bool plus() const { return name[2] == '+'; }
  bool sequential() const { return name.find('s') != std::string::npos; }
  AnySampler::Options points() const {
    return sampler(name.find('m') != std::string::npos ? "mirrored-mt" : "mt");
  }

  AnyCma::Options cma(std::uint64_t seed = 0) const {
    return {
        .seed = seed, .population = lambda(), .parents = 1, .sequential = sequential(), .sampler = points()};
  }
};

struct Figures {
  const char* name;
  std::array<double, 3> best_sigma;  // σ·d, for d = 5, 20 and 100.
  std::array<double, 3> rate;
  double evaluations_per_iteration;  // At d = 20; 0 where it is λ.
  double cma_rate;                   // At d = 20; 0 where there is none.
};

constexpr std::array<Figures, 11> figures{{
    {"(1+1)", {1.38, 1.28, 1.24}, {-0.2645, -0.2156, -0.2053}, 0, -0.132},
    {"(1+1m)", {1.38, 1.28, 1.24}, {-0.2644, -0.2157, -0.2051}, 0, 0},
    {"(1+1ms)", {1.29, 1.16, 1.12}, {-0.3103, -0.2511, -0.2386}, 0, 0},
    {"(1,2)", {0.81, 0.62, 0.57}, {-0.1185, -0.0867, -0.0812}, 0, -0.046},
    {"(1,2m)", {0.95, 0.83, 0.81}, {-0.2045, -0.1681, -0.1609}, 0, -0.092},
    {"(1,2s)", {0.77, 0.57, 0.54}, {-0.1230, -0.0905, -0.0849}, 1.607, -0.047},
    {"(1,2ms)", {0.92, 0.79, 0.77}, {-0.2484, -0.2037, -0.1949}, 1.646, -0.106},
    {"(1,4)", {1.28, 1.09, 1.04}, {-0.1837, -0.1430, -0.1346}, 0, -0.092},
    {"(1,4m)", {1.33, 1.19, 1.14}, {-0.2117, -0.1704, -0.1615}, 0, -0.112},
    {"(1,4s)", {1.17, 0.98, 0.93}, {-0.2266, -0.1779, -0.1680}, 2.455, -0.113},
    {"(1,4ms)", {1.18, 1.02, 0.98}, {-0.2964, -0.2385, -0.2265}, 2.313, -0.146},
}};

/// Es's own sampling and selection, with the step σ‖x‖ of section 3. Returns d times the change of ln ‖x‖ per
/// evaluation, and the evaluations per iteration.
Sample scale_invariant(const Strategy& strategy, int d, double sigma, std::uint64_t seed) {
  constexpr int iterations = 100'000;
  detail::Offspring<AnySampler> offspring(d, strategy.lambda(), strategy.sequential(), seed,
                                          strategy.points());
  detail::Ranking ranking;
  Eigen::VectorXd x = Eigen::VectorXd::Unit(d, 0);  // Kept at length 1, or it would underflow.
  Eigen::VectorXd values;
  double log_distance = 0;
  double evaluations = 0;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    do {
      const Eigen::MatrixXd& z = offspring.draw();
      values.resize(z.cols());
      for (Eigen::Index i = 0; i < z.cols(); ++i) values[i] = (x + sigma * z.col(i)).norm();
      ranking.assign(values.data(), values.size());
      offspring.select(ranking, 1);
    } while (!offspring.complete());
    evaluations += static_cast<double>(offspring.evaluated());
    if (strategy.plus() && offspring.best_value() > 1) continue;
    log_distance += std::log(offspring.best_value());
    x = (x + sigma * offspring.best_z()) / offspring.best_value();
  }
  return {d * log_distance / evaluations, evaluations / iterations};
}

void ideal_rates(Sheet& sheet) {
  for (std::size_t column = 0; column < 3; ++column) {
    const int d = std::array{5, 20, 100}.at(column);
    std::map<std::string, Estimate> rates;
    for (const Figures& row : figures) {
      const auto samples = sheet.run_many(sheet.trials(d == 100 ? 4 : 10, 10), [&](std::uint64_t seed) {
        return scale_invariant({row.name}, d, row.best_sigma.at(column) / d, seed);
      });
      rates[row.name] = mean_of(samples[0]);
      sheet.add(fmt::format("d={} {}", d, row.name), rates[row.name],
                reference(near(row.rate.at(column), 0.003)));
      if (d == 20 && row.evaluations_per_iteration > 0) {
        sheet.add(fmt::format("d=20 {}: evaluations per iteration", row.name), mean_of(samples[1]),
                  reference(near(row.evaluations_per_iteration, 0.01)));
      }
    }
    sheet.add(fmt::format("d={} (1,4ms) / (1+1): about 10% faster", d), rates["(1,4ms)"] / rates["(1+1)"],
              between(1.08, 1.13));
    sheet.add(fmt::format("d={} (1,2m) / (1,2)", d), rates["(1,2m)"] / rates["(1,2)"], at_least(1.5));
  }
}

/// As in Figure 5: from ‖x‖ = 1 with σ = 1/d, down to 1e-100.
template <Optimizer O>
double rate_on_sphere(const typename O::Options& options) {
  constexpr int d = 20;
  O optimizer(Domain::around(Eigen::VectorXd::Constant(d, 1 / std::sqrt(d)), 1.0 / d), options);
  const auto norm = [](const Function::Point& x) { return x.norm(); };
  double best = 1;
  while (best > 1e-100 && optimizer.evaluations() < 1'000'000)
    best = std::min(best, step(optimizer, norm).minCoeff());
  return d * std::log(best) / static_cast<double>(optimizer.evaluations());
}

void cma_rates(Sheet& sheet) {
  std::map<std::string, Estimate> rates;
  for (const Figures& row : figures) {
    if (row.cma_rate == 0) continue;
    const Strategy strategy{row.name};
    const Estimate rate = rates[row.name] = mean_of(sheet.run(sheet.trials(10, 10), [&](std::uint64_t seed) {
      return strategy.plus()
                 ? rate_on_sphere<ElitistCma<AnySampler>>({.seed = seed, .sampler = strategy.points()})
                 : rate_on_sphere<AnyCma>(strategy.cma(seed));
    }));
    const bool erratic = strategy.name == "(1,2)" || strategy.name == "(1,2s)";
    sheet.add(strategy.name + "-CMA", rate,
              reference(near(row.cma_rate, (erratic ? -0.08 : -0.04) * row.cma_rate)));
  }
  sheet.add("(1,4ms) / (1+1): faster", rates["(1,4ms)"] / rates["(1+1)"], at_least(1));
}

void step_size_drift(Sheet& sheet) {
  const std::size_t trials = sheet.trials(100, 200);
  const auto add = [&](const std::string& name, const AnyCma::Options& options, const Expected& expected) {
    sheet.add(name,
              mean_of(sheet.run(trials, [&](std::uint64_t seed) { return drift<AnyCma>(options, seed, 0); })),
              expected);
  };
  const Expected unbiased = near(0, 0.003);
  add("(5/5w,10)", {.active = false, .sampler = sampler("mt")}, unbiased);
  add("(5/5w,10m)", {.pairwise = false, .active = false, .sampler = sampler("mirrored-mt")},
      reference(between(-0.04, -0.027)));
  add("(5/5w,10m), pairwise", {.active = false, .sampler = sampler("mirrored-mt")}, reference(unbiased));
  for (const char* name : {"(1,4)", "(1,4m)", "(1,4ms)", "(1,2ms)"})
    add(name, Strategy{name}.cma(), unbiased);
  const Sample odd = sheet.run(trials, [](std::uint64_t seed) {
    return drift<Es<AnySampler>>({.population = 3, .sampler = sampler("mirrored-mt")}, seed, 0);
  });
  sheet.add("(1,3m)-ES, with the mirror carried over", mean_of(odd), reference(near(-0.0103, 0.003)));
}

constexpr std::array targets{1e1, 1e0, 1e-1, 1e-2, 1e-3, 1e-5, 1e-8};

/// For each target, the evaluations that independent restarts need to reach it; infinite if they do not.
Sample hitting_times(const Strategy& strategy, int function, int d, std::int64_t budget, std::uint64_t seed) {
  const Function f = catalogue::make(fmt::format("bbob/f{}", function), d, seed);
  Sample times;
  std::int64_t evaluations = 0;
  const auto watched = [&](const Function::Point& x) {
    const double value = f(x);
    const double gap = (f.noisy() ? f.true_value(x) : value) - f.optimum_value();
    ++evaluations;
    while (times.size() < targets.size() && gap <= targets.at(times.size()))
      times.push_back(static_cast<double>(evaluations));
    return value;
  };
  const auto going = [&] { return evaluations < budget && times.size() < targets.size(); };
  for (int restart = 0; going(); ++restart) {
    const std::uint64_t own = detail::derive_seed(seed, restart);
    AnyCma cma(catalogue::make("sphere", d, own).domain(), strategy.cma(own));
    while (going() && !cma.stop_reason()) step(cma, watched, budget - evaluations);
  }
  times.resize(targets.size(), detail::infinity);
  return times;
}

/// The expected running time to each target; NaN where fewer than half of the trials reach it.
Sample running_times(const Sheet& sheet, const std::string& name, int function, int d, std::int64_t budget) {
  const auto trial = [&](std::uint64_t seed) { return hitting_times({name}, function, d, budget, seed); };
  Sample result;
  for (const Sample& times : sheet.run_many(sheet.trials(7, 15), trial)) {
    double spent = 0;
    double hits = 0;
    for (const double time : times) {
      spent += std::min(time, static_cast<double>(budget));
      hits += std::isfinite(time) ? 1 : 0;
    }
    result.push_back(2 * hits >= static_cast<double>(times.size()) ? spent / hits : detail::not_a_number);
  }
  return result;
}

/// The ratio at the hardest target that both reach.
std::optional<double> speed_up(const Sample& slow, const Sample& fast) {
  for (std::size_t k = slow.size(); k-- > 0;) {
    if (std::isfinite(slow[k] / fast[k])) return slow[k] / fast[k];
  }
  return std::nullopt;
}

void add_suite(Sheet& sheet, int first, int last, int d) {
  struct Claim {
    std::string slow, fast;
    Expected expected;
    Sample logs{};
  };
  std::vector<Claim> claims{{"(1,2)", "(1,2m)", near(2, 0.5)},
                            {"(1,4)", "(1,4m)", between(1.05, 2)},
                            {"(1,2m)", "(1,2ms)", between(1.1, 1.3)},
                            {"(1,4m)", "(1,4ms)", between(1.1, 1.3)},
                            {"(1,2ms)", "(1,4ms)", at_least(1)}};
  for (int function = first; function <= last; ++function) {
    std::map<std::string, Sample> times;
    for (const char* name : {"(1,2)", "(1,2m)", "(1,2ms)", "(1,4)", "(1,4m)", "(1,4ms)"}) {
      times[name] = running_times(sheet, name, function, d, d * (sheet.full() ? 10'000 : 3000));
    }
    for (Claim& claim : claims) {
      if (const auto ratio = speed_up(times[claim.slow], times[claim.fast]))
        claim.logs.push_back(std::log(*ratio));
    }
  }
  for (const Claim& claim : claims) {
    const Estimate logs = mean_of(claim.logs);
    sheet.add(fmt::format("f{}-f{} d={} {} over {}, on {} functions", first, last, d, claim.fast, claim.slow,
                          claim.logs.size()),
              {std::exp(logs.value), std::exp(logs.value) * logs.error}, claim.expected);
  }
}

void on_bbob(Sheet& sheet) {
  for (const int d : sheet.full() ? std::vector{5, 20} : std::vector{5}) {
    add_suite(sheet, 1, 24, d);
    add_suite(sheet, 101, 130, d);
  }
  const auto ratio =
      speed_up(running_times(sheet, "(1,4)", 6, 20, 200'000), running_times(sheet, "(1,4m)", 6, 20, 200'000));
  sheet.add("f6 d=20 (1,4m) over (1,4)", {ratio.value_or(detail::not_a_number), detail::not_a_number},
            at_least(3));
  sheet.note(
      "A speed-up is the geometric mean, over functions, of the ratio of expected running times at "
      "the\nhardest target that both reach in half of the instances. The bands stand for the paper's words.");
}

}  // namespace
}  // namespace brockhoff_2010

std::vector<Experiment> brockhoff() {
  using namespace brockhoff_2010;
  return {{"rates", "d times the rate of convergence on the sphere, with the best scale-invariant step",
           ideal_rates},
          {"cma", "The same rate for CMA-ES, d=20", cma_rates},
          {"drift", "The change of ln(sigma) per iteration under random selection, d=10", step_size_drift},
          {"bbob", "The speed-up of CMA-ES from mirroring and from sequential selection", on_bbob}};
}

}  // namespace evenstep::bench::papers
