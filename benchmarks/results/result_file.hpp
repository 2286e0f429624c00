#pragma once

// The CSV file of results: one row for each trial. docs/benchmark-tool.md describes the columns.

#include <string>
#include <vector>

#include "results/trial.hpp"
#include "text/csv.hpp"

namespace evenstep::bench {

std::string results_header();
std::string results_row(const Trial& trial);

/// Throws std::runtime_error for a damaged file, or one in a newer format.
std::vector<Trial> read_results(const Csv& csv);

}  // namespace evenstep::bench
