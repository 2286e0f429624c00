#include "score/score.hpp"

#include <fmt/format.h>

#include <cmath>
#include <ctime>
#include <set>
#include <stdexcept>

#include "score/stored_figures.hpp"
#include "text/parse.hpp"
#include "text/table.hpp"

#ifndef EVENSTEP_SCORE_FILE
#define EVENSTEP_SCORE_FILE "benchmarks/score/figures.csv"
#endif

namespace evenstep::bench {
namespace {

std::vector<ScoreSuite> chosen_suites(const ScoreArguments& arguments, const std::vector<ScoreSuite>& all) {
  std::set<std::string> named;
  for (const std::string& name : split(arguments.suites, ",; "))
    named.insert(find_entry("--suites", name, all).names);
  std::vector<ScoreSuite> chosen;
  for (const ScoreSuite& suite : all) {
    const bool can_run = !suite.needs_nist || !arguments.choices.nist.empty();
    if (named.contains(suite.names) && !can_run) {
      throw std::invalid_argument(
          fmt::format("--suites: {} needs --nist FOLDER", first_spelling(suite.names)));
    }
    if (named.empty() ? can_run : named.contains(suite.names)) chosen.push_back(suite);
  }
  return chosen;
}

std::filesystem::path file_of_figures(const ScoreArguments& arguments) {
  if (!arguments.file.empty()) return arguments.file;
  if (arguments.store && arguments.choices != ScoreChoices{.nist = arguments.choices.nist}) {
    throw std::invalid_argument(
        "--store: the project's figures are for the default optimizer, instances and seed; name another "
        "--file");
  }
  return EVENSTEP_SCORE_FILE;
}

StoredFigures earlier_figures(const std::filesystem::path& file, bool may_be_new) {
  if (std::filesystem::exists(file)) return StoredFigures::read(file);
  if (may_be_new) return {};
  throw std::runtime_error(fmt::format("{} does not exist; --store writes it", file.string()));
}

/// The value and its standard error.
void add_estimate_cells(Table::Row& row, const Figure* figure) {
  if (figure == nullptr || !figure->estimate) {
    row.insert(row.end(), {"-", "-"});
    return;
  }
  row.push_back(format_value(figure->quantity, figure->estimate->mean));
  const double error = figure->estimate->standard_error;
  row.push_back(figure->quantity == Quantity::evaluations ? fmt::format("{:.1f}", error)
                                                          : format_value(figure->quantity, error));
}

/// What rounds to zero gets a plus, whichever way the stored figure was rounded.
std::string with_sign(double value, int decimals) {
  const bool vanishes = std::abs(value) < 0.5 * std::pow(10.0, -decimals);
  return fmt::format("{:+.{}f}", vanishes ? 0.0 : value, decimals);
}

void add_change_cells(Table::Row& row, Quantity quantity, const Change& change) {
  row.push_back(is_share(quantity) ? with_sign(change.size, 3)
                                   : with_sign(100 * std::expm1(change.size), 1) + "%");
  row.push_back(change.standard_error > 0 ? with_sign(change.size / change.standard_error, 1) : "-");
  if (change.verdict != Verdict::same) row.emplace_back(change.verdict == Verdict::loss ? "LOSS" : "gain");
}

/// Sets figures beside the stored ones, and keeps count.
struct Tally {
  Table::Row compare(const Figure& now, const Figure* stored) {
    Table::Row row = {now.name};
    add_estimate_cells(row, &now);
    add_estimate_cells(row, stored);
    if (!now.estimate || stored == nullptr || stored->quantity != now.quantity) {
      row.insert(row.end(), {"-", "-", now.estimate ? "not stored" : now.why_missing});
      ++not_compared;
      return row;
    }
    const Change change = change_between(now.quantity, *stored->estimate, *now.estimate);
    add_change_cells(row, now.quantity, change);
    ++compared;
    losses += change.verdict == Verdict::loss ? 1 : 0;
    gains += change.verdict == Verdict::gain ? 1 : 0;
    return row;
  }

  int compared = 0;
  int not_compared = 0;
  int losses = 0;
  int gains = 0;
};

}  // namespace

int run_score(const ScoreArguments& arguments, const std::vector<ScoreSuite>& all, std::ostream& out) {
  const Scorer scorer(arguments.choices, arguments.threads);
  const std::vector<ScoreSuite> chosen = chosen_suites(arguments, all);
  const std::filesystem::path file = file_of_figures(arguments);
  StoredFigures stored = earlier_figures(file, arguments.store);
  out << fmt::format("The score of {}, on instances {} with seed {}, beside {}\n\n",
                     arguments.choices.optimizer, arguments.choices.instances, arguments.choices.seed,
                     file.string())
      << std::flush;

  Tally tally;
  for (const ScoreSuite& suite : chosen) {
    const std::string name = first_spelling(suite.names);
    const std::clock_t start = std::clock();
    const std::vector<Figure> figures = suite.measure(scorer);
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;

    Table table({"figure", "now", "s.e.", "stored", "s.e.", "change", "z", ""});
    for (const Figure& figure : figures) table.add(tally.compare(figure, stored.find(name, figure.name)));
    out << fmt::format("{}: {} ({:.0f} s of processor time)\n\n{}\n", name, suite.description, seconds,
                       table.text())
        << std::flush;
    if (!arguments.store) continue;
    stored.replace(name, figures);
    stored.write(file);
  }

  out << "z: the change in its standard errors. evaluations: a geometric mean, with the budget for a miss.\n"
      << fmt::format("Compared: {}. Not compared: {}. Real gains: {}. Real losses: {}.\n", tally.compared,
                     tally.not_compared, tally.gains, tally.losses);
  if (arguments.store) out << fmt::format("Stored in {}\n", file.string());
  out << std::flush;
  return tally.losses;
}

}  // namespace evenstep::bench
