#pragma once

// The tables that the terminal and the page share.

#include <string>
#include <vector>

#include "results/study.hpp"
#include "text/table.hpp"

namespace evenstep::bench {

/// A table, and the sentences that say how to read it.
struct Section {
  std::string title;
  Table table;
  std::vector<std::string> notes;

  std::string text() const;
};

/// A row for each problem and optimizer: mean and median evaluations to the target, and the final error.
Section runs_section(const Study& study);

/// A row for each problem and optimizer, with intervals and the tests against the first optimizer.
Section comparison_section(const Study& study);

/// The budgets per variable that a summary gives the shares after, and the heading of one, such as 100n.
Sample budget_factors(const Study& study);
std::string factor_heading(double factor);

/// A row for each dimension and optimizer: the share of targets reached within 10n, 100n, ... evaluations.
Section summary_section(const Study& study, bool with_verdicts);

/// The shares of solved trials, and the data profiles, for those suites of the study that have them.
std::vector<Section> suite_sections(const Study& study);

}  // namespace evenstep::bench
