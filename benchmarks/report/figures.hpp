#pragma once

#include <string>
#include <vector>

#include "report/chart.hpp"
#include "results/study.hpp"
#include "results/trace_file.hpp"

namespace evenstep::bench {

/// The share of targets reached against evaluations per dimension.
Chart ecdf_chart(const Study& study, int dimension);

/// Moré and Wild's data profiles, one for each suite that has them and each tolerance.
std::vector<Chart> profile_charts(const Study& study);

/// The median error against evaluations, in a band from the first quartile to the third.
Chart convergence_chart(const ProblemRuns& problem);

/// The score against dimension, in a band of two standard errors.
Chart score_scaling_chart(const Study& study);

/// The expected running time per dimension against dimension.
Chart runtime_scaling_chart(const Study& study, const std::string& function);

/// Value, step size, axis ratio and mean against evaluations, as far as the trace has them.
std::vector<Chart> trace_charts(const TraceFile& trace);

}  // namespace evenstep::bench
