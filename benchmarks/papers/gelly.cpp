#include <fmt/format.h>
#include <algorithm>

#include "papers/drive.hpp"
#include "papers/gelly_figures.hpp"
#include "papers/lbfgs.hpp"
#include "papers/sheet.hpp"

namespace evenstep::bench::papers {
namespace gelly_2007 {
namespace {

/// Spends a budget on an objective.
using Method = std::function<void(const Function::Formula&, const Domain&, int budget, std::uint64_t seed)>;

/// The paper names no start or step for its baselines. The centre and 0.15 of the width fit it best.
Domain local(const Domain& box) {
  return Domain::around(box.centre(), 0.6 * box.step()).bounded(box.lower(), box.upper());
}

template <Optimizer O>
Method method(const typename O::Options& options, bool is_local) {
  return [=](const Function::Formula& f, const Domain& box, int budget, std::uint64_t seed) {
    typename O::Options seeded = options;
    seeded.seed = seed;
    O optimizer(is_local ? local(box) : box, seeded);
    spend(optimizer, f, budget);
  };
}

Method hooke_jeeves() { return method<HookeJeeves>({}, true); }

Method cma(int n) {
  return method<AnyCma>(
      {.population = detail::default_population(n) / 2 * 2, .active = false, .sampler = sampler("mt")}, true);
}

/// The least true value, less the optimum, among the first 1, 2, ... points that a method shows to `seen`.
Sample progress(const Method& run, const Function& f, const Function::Formula& seen, int budget,
                std::uint64_t seed) {
  Sample best;
  const auto watched = [&](const Function::Point& x) {
    best.push_back(
        std::min(best.empty() ? detail::infinity : best.back(), f.true_value(x) - f.optimum_value()));
    return seen(x);
  };
  run(watched, f.domain(), budget, seed);
  return best;
}

/// The paper ran f1 to f6 on the competition's own shifts, so only the order of magnitude can be compared.
Expected expected_gap(bool is_f0, double gap) {
  if (is_f0) return near(gap, 0.1);
  if (gap < 0.5) return at_most(0.5);
  return {fmt::format("{:.3g}, within a factor of 10", gap), gap / 10, gap * 10};
}

void add_table(Sheet& sheet, int n, std::span<const Row> rows) {
  const std::size_t trials = sheet.trials(33, 33);
  const std::array<std::pair<std::string, Method>, 5> columns{
      {{"L-BFGS", run_lbfgs},
       {"L-BFGS on g(f)", run_lbfgs},
       {"random search", method<RandomSearch<AnySampler>>({.sampler = sampler("mt")}, false)},
       {"Hooke-Jeeves", hooke_jeeves()},
       {"CMA-ES", cma(n)}}};
  std::size_t collided = 0;
  for (const Row& row : rows) {
    for (std::size_t column = has_lbfgs() ? 0 : 2; column < columns.size(); ++column) {
      const auto samples = sheet.run_many(trials, [&](std::uint64_t seed) {
        const Function f = catalogue::make(row.function, n, seed);
        const catalogue::Adversary g(f);
        const Function::Formula seen = column == 1 ? Function::Formula(std::cref(g)) : std::cref(f);
        const double gap = progress(columns.at(column).second, f, seen, 256, seed).back();
        return Sample{gap, g.first_collision() ? 1.0 : 0.0};
      });
      collided += static_cast<std::size_t>(std::count(samples[1].begin(), samples[1].end(), 1.0));
      const double optimum = catalogue::make(row.function, n).optimum_value();
      sheet.add(fmt::format("{} {}", row.function, columns.at(column).first), mean_of(samples[0]),
                expected_gap(&row == rows.data(), row.values.at(column) - optimum));
    }
  }
  sheet.note(
      has_lbfgs()
          ? fmt::format("In {} of {} runs g ran out of doubles, and was no longer strictly increasing.",
                        collided, trials * rows.size())
          : "L-BFGS is left out: this build has no NLopt.");
}

constexpr std::array<std::size_t, 4> checkpoints{64, 70, 128, 256};

/// Adds the mean ln distance at each checkpoint that has an expected figure, and returns it for all of them.
std::vector<Estimate> add_curve(Sheet& sheet, const std::string& name, int n, std::size_t trials,
                                const Method& run, const std::array<std::optional<Expected>, 4>& expected) {
  const auto samples = sheet.run_many(trials, [&](std::uint64_t seed) {
    const Function f = catalogue::make("gelly/sphere", n, seed);
    const Sample best = progress(run, f, std::cref(f), 256, seed);
    Sample logs;
    for (const std::size_t count : checkpoints) logs.push_back(std::log(best.at(count - 1)));
    return logs;
  });
  std::vector<Estimate> means;
  for (std::size_t k = 0; k < checkpoints.size(); ++k) {
    means.push_back(mean_of(samples[k]));
    if (expected.at(k))
      sheet.add(fmt::format("d={} {} at {}", n, name, checkpoints.at(k)), means[k], expected.at(k));
  }
  return means;
}

void add_curves(Sheet& sheet, const Curves& theirs) {
  const int n = theirs.dimension;
  const std::size_t trials = n == 10 ? sheet.trials(30, 100) : sheet.trials(10, 33);
  const auto billiard = [&](const std::string& name, const Method& run, const Curve& curve) {
    std::array<std::optional<Expected>, 4> expected;
    for (std::size_t k = 0; k < 4; ++k)
      expected.at(k) = reference(near(curve.logs.at(k), k < 2 ? 0.4 : curve.tolerance));
    return add_curve(sheet, name, n, trials, run, expected);
  };
  using AnyBreda = Breda<AnySampler>;
  using AnyBeda = Beda<AnySampler>;
  const auto breda = billiard("BREDA", method<AnyBreda>({.sampler = sampler("mt")}, false), theirs.breda);
  const auto beda = billiard("BEDA", method<AnyBeda>({.sampler = sampler("mt")}, false), theirs.beda);
  billiard("4-BEDA", method<AnyBeda>({.population = 4, .sampler = sampler("mt")}, false), theirs.beda_4);
  add_curve(sheet, "no billiard", n, trials,
            method<AnyBreda>({.walk = BilliardWalk::first_feasible, .sampler = sampler("mt")}, false),
            {{{}, {}, {}, at_least(-1)}});
  sheet.add(fmt::format("d={} BREDA minus BEDA at 256", n), breda[3] - beda[3], at_most(0));

  const std::array<std::pair<std::string, Method>, 3> baselines{
      {{"Hooke-Jeeves", hooke_jeeves()},
       {"(1+1)-ES", method<Es<AnySampler>>({.plus = true, .growth = 2, .sampler = sampler("mt")}, true)},
       {"CMA-ES", cma(n)}}};
  for (std::size_t i = 0; i < baselines.size(); ++i) {
    std::array<std::optional<Expected>, 4> expected{{{}, {}, {}, near(theirs.baselines_at_256.at(i), 0.85)}};
    if (theirs.baselines_at_64) expected[0] = near(theirs.baselines_at_64->at(i), 0.85);
    const auto& [name, run] = baselines.at(i);
    const auto means = add_curve(sheet, name, n, sheet.trials(200, 200), run, expected);
    if (n == 10)
      sheet.add(fmt::format("d=10 BREDA at 70 minus {} at 256", name), breda[1] - means[3], at_most(0));
  }
}

void quadratics(Sheet& sheet) {
  for (const int n : {2, 5, 10}) {
    for (const auto& [name, run] :
         {std::pair("BREDA with quadratics",
                    method<Breda<AnySampler, Quadratics>>({.sampler = sampler("sobol")}, false)),
          std::pair("CMA-ES", method<AnyCma>({.sampler = sampler("sobol"), .textbook = true}, false))}) {
      const Sample logs =
          sheet.run(sheet.trials(n == 10 ? 10 : 30, 100), [n, &search = run](std::uint64_t seed) {
            const Function f = catalogue::make("rotated-ellipsoid", n, seed);
            return std::log10(std::max(1e-10, progress(search, f, std::cref(f), 30 * n, seed).back()));
          });
      const bool checked = n == 5 && name[0] == 'B';
      sheet.add(fmt::format("d={} {}", n, name), mean_of(logs),
                checked ? std::optional(reference(at_most(-6))) : std::nullopt);
    }
  }
}

Experiment table(int number, int n, std::span<const Row> rows) {
  return {fmt::format("table-{0}|{0}", number), fmt::format("Mean f - f* after 256 evaluations, d={}", n),
          [=](Sheet& sheet) { add_table(sheet, n, rows); }};
}

}  // namespace
}  // namespace gelly_2007

std::vector<Experiment> gelly() {
  using namespace gelly_2007;
  return {table(1, 2, table_1),
          table(2, 10, table_2),
          table(3, 50, table_3),
          {"sphere", "Mean ln(distance to the optimum) after some evaluations",
           [](Sheet& sheet) {
             for (const Curves& curves : sphere_curves) add_curves(sheet, curves);
           }},
          {"quadratics", "Not in the paper: mean log10 f on a rotated ellipsoid after 30 d evaluations",
           quadratics}};
}

}  // namespace evenstep::bench::papers
