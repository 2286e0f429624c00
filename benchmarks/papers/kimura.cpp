#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <memory>
#include <span>

#include <evenstep/samplers/box_muller.hpp>

#include "papers/drive.hpp"
#include "papers/kimura_figures.hpp"
#include "papers/sheet.hpp"

namespace evenstep::bench::papers {
namespace kimura_2006 {
namespace {

struct Variant {
  std::string label;
  char crossover;  // The initial of its name.
  std::optional<HaltonOptions> first_points;
  std::optional<HaltonOptions> children;  // Empty for the Mersenne Twister.
};

AnySampler::Options source(const std::optional<HaltonOptions>& halton, bool normal) {
  if (!halton) return sampler("mt");
  return normal ? AnySampler::holding<BoxMuller<Halton>>(*halton) : AnySampler::holding<Halton>(*halton);
}

/// The evaluations to 1e-6, in thousands, or NaN. Section 4.2.
template <Crossover C>
double cost(const Function& f, const Variant& variant, std::int64_t patience, std::uint64_t seed) {
  const Domain& domain = f.domain();
  Mgg<C, AnySampler> mgg(Domain::around(domain.centre(), domain.step()),
                         {.seed = seed,
                          .tolerances = {.step = 1e-6 / domain.step()[0], .value = 0},
                          .sampler = source(variant.children, variant.crossover != 'S'),
                          .init_sampler = source(variant.first_points, false)});
  double best = detail::infinity;
  for (std::int64_t improved = 0;
       !mgg.stop_reason() &&
       mgg.evaluations() < std::min<std::int64_t>(improved + patience, 1'000'000'000);) {
    const double value = step(mgg, f).minCoeff();
    if (value < 1e-6) return static_cast<double>(mgg.evaluations()) / 1000;
    if (value < best) improved = mgg.evaluations();
    best = std::min(best, value);
  }
  return detail::not_a_number;
}

/// The three tables have columns in common, which are run once.
class Runs {
 public:
  const Sample& costs(const Sheet& sheet, const std::string& function, int n, const Variant& variant,
                      std::size_t trials) {
    Sample& sample = done_[fmt::format("{} {} {} {}", function, n, variant.label, trials)];
    if (!sample.empty()) return sample;
    const Function f = catalogue::make("kimura/" + function, n);
    const auto run = variant.crossover == 'E'   ? cost<Endx>
                     : variant.crossover == 'U' ? cost<Undx>
                                                : cost<Spx>;
    const std::int64_t patience = sheet.full() ? 20'000'000 : 500'000;
    return sample = sheet.run(trials, [&](std::uint64_t seed) { return run(f, variant, patience, seed); });
  }

 private:
  std::map<std::string, Sample> done_;
};

Sample successful(Sample costs) {
  std::erase_if(costs, [](double value) { return std::isnan(value); });
  return costs;
}

Estimate success_rate(const Sample& costs) { return share_of(successful(costs).size(), costs.size()); }

void add_table(Sheet& sheet, Runs& runs, std::span<const Row> rows, const std::vector<Variant>& variants) {
  for (const Row& row : rows) {
    if (row.dimension > 10 && !sheet.full()) continue;
    const std::string function = row.function;
    const bool unimodal = function == "sphere" || function == "rosenbrock";
    const std::size_t their_trials = unimodal ? 300 : 500;
    const double tolerance = function == "sphere" ? 0.03 : unimodal ? 0.08 : 0.07;
    for (std::size_t column = 0; column < variants.size(); ++column) {
      const Cell& theirs = row.cells.at(column);
      const std::size_t trials = sheet.trials(unimodal || theirs.successes == 0 ? 4 : 12, their_trials);
      const Sample& costs = runs.costs(sheet, function, row.dimension, variants[column], trials);
      const std::string figure = fmt::format("{} n={} {}", function, row.dimension, variants[column].label);
      const Estimate rate = share_of(theirs.successes, their_trials);
      const bool certain = theirs.successes == 0 || theirs.successes == 300;
      sheet.add(figure + ": success %", success_rate(costs),
                near(rate.value, unimodal || theirs.successes == 0 ? 1 : 13, certain ? 0 : rate.error));
      const Sample paid = successful(costs);
      if (theirs.successes > 0 && paid.size() >= 3) {
        sheet.add(figure + ": evaluations/1000", mean_of(paid),
                  near(theirs.thousands, tolerance * theirs.thousands));
      }
    }
  }
}

const HaltonOptions lds{};
const Variant both{"ENDX Halton", 'E', lds, lds};
const Variant none{"ENDX random", 'E', {}, {}};
const Variant init_only{"ENDX Halton at the start", 'E', lds, {}};

std::vector<Variant> scrambles() {
  std::vector<Variant> variants{both};
  for (const auto& [name, scramble] :
       {std::pair("digit", HaltonScramble::digit), std::pair("linear", HaltonScramble::linear),
        std::pair("random-start", HaltonScramble::random_start)}) {
    for (const int first_prime : {2, 557}) {
      const HaltonOptions options{scramble, first_prime};
      if (scramble == lds.scramble && first_prime == 2) continue;
      variants.push_back({fmt::format("{}, bases from {}", name, first_prime), 'E', options, options});
    }
  }
  return variants;
}

}  // namespace
}  // namespace kimura_2006

std::vector<Experiment> kimura() {
  using namespace kimura_2006;
  const auto runs = std::make_shared<Runs>();
  return {
      {"table-3|3", "Three crossovers, with and without Halton points",
       [runs](Sheet& sheet) {
         add_table(sheet, *runs, table_3,
                   {both,
                    none,
                    {"UNDX Halton", 'U', lds, lds},
                    {"UNDX random", 'U', {}, {}},
                    {"SPX Halton", 'S', lds, lds},
                    {"SPX random", 'S', {}, {}}});
       }},
      {"table-5|5", "Halton points in the first population, or in the crossover",
       [runs](Sheet& sheet) {
         add_table(sheet, *runs, table_5,
                   {both, none, init_only, {"ENDX Halton in crossover", 'E', {}, lds}});
       }},
      {"start", "The gain in success on Rastrigin that comes from the first population alone",
       [runs](Sheet& sheet) {
         const auto rate = [&](const Variant& variant) {
           return success_rate(runs->costs(sheet, "rastrigin", 10, variant, sheet.trials(12, 1000)));
         };
         sheet.add("percentage points; the paper has 13.4", rate(init_only) - rate(none), at_least(4));
         sheet.note("It takes about 1,000 trials to tell this from zero.");
       }},
      {"table-6|6", "Scrambles of the Halton sequence, with small and large bases",
       [runs](Sheet& sheet) { add_table(sheet, *runs, table_6, scrambles()); }},
  };
}

}  // namespace evenstep::bench::papers
