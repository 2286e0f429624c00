#include <fmt/format.h>

#include "papers/drive.hpp"
#include "papers/iemna_figures.hpp"
#include "papers/sheet.hpp"

namespace evenstep::bench::papers {
namespace teytaud_2009 {
namespace {

struct Variant {
  const char* label;
  const char* sampler;
  bool reweighting;
  EmnaShrink shrink;
};

constexpr std::array<Variant, 5> variants{{
    {"EMNA", "mt", false, EmnaShrink::off},
    {"+QR", "sobol", false, EmnaShrink::off},
    {"+weight", "sobol", true, EmnaShrink::off},
    {"+LB", "sobol", true, EmnaShrink::always},
    {"+LB if contracting", "sobol", true, EmnaShrink::contracting},
}};

/// n·ln(|x50|/|x0|)/50 for the mean x. Section 4.1.
double rate(const Function& f, double first_step, int population, const Variant& variant,
            std::uint64_t seed) {
  const Eigen::VectorXd& start = f.domain().start();
  Iemna<AnySampler> iemna(Domain::around(start, first_step), {.seed = seed,
                                                              .population = population,
                                                              .reweighting = variant.reweighting,
                                                              .shrink = variant.shrink,
                                                              .widen_on_slope = false,
                                                              .sampler = sampler(variant.sampler)});
  while (iemna.iterations() < 50) step(iemna, f);
  return static_cast<double>(start.size()) * std::log(iemna.mean().norm() / start.norm()) / 50;
}

Experiment table(int number, const std::string& function, double first_step, double tolerance,
                 std::span<const Row> rows) {
  const auto run = [=](Sheet& sheet) {
    for (const Row& row : rows) {
      const Function f = catalogue::make("iemna/" + function, row.dimension);
      for (std::size_t column = 0; column < variants.size(); ++column) {
        const Sample rates = sheet.run(sheet.trials(21, 101), [&](std::uint64_t seed) {
          return rate(f, first_step, row.population, variants[column], seed);
        });
        const bool stalls = first_step < 1 && !variants[column].reweighting;
        sheet.add(fmt::format("n={} population={} {}", row.dimension, row.population, variants[column].label),
                  median_of(rates),
                  near(row.rates.at(std::min<std::size_t>(column, 3)), stalls ? 0.003 : tolerance));
      }
    }
  };
  return {fmt::format("table-{0}|{0}", number),
          fmt::format("Median rate of convergence on the {} function, first step {}", function, first_step),
          run};
}

}  // namespace
}  // namespace teytaud_2009

std::vector<Experiment> iemna() {
  using namespace teytaud_2009;
  return {table(1, "sphere", 1, 0.1, table_1),        table(2, "multimodal", 1, 0.1, table_2),
          table(3, "cigar", 1, 0.2, table_3),         table(4, "sphere", 0.01, 0.25, table_4),
          table(5, "multimodal", 0.01, 0.1, table_5), table(6, "cigar", 0.01, 0.1, table_6)};
}

}  // namespace evenstep::bench::papers
