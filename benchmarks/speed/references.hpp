#pragma once

// The measurements of `speed` that need no particular build.

#include <string>

#include "speed/probes.hpp"

namespace evenstep::bench::speed {

/// The usual run in this dimension: 50, 200, 400 or 240 generations of the default population.
Run usual_run(int dimension);

/// The own time of pagmo's CMA-ES for each evaluation, as Probes::cma_time has it. NaN without pagmo.
double pagmo_time(int dimension);

/// Auto's own time for each evaluation, over the first 100·n and over the rest. NaN if it has none.
struct AutoTime {
  double early;
  double late;
};

/// Over 10,000·n evaluations.
AutoTime auto_time(const std::string& function, int dimension);

/// Over 1,000·n evaluations or a minute, on a smooth problem with so many constraints and residuals.
AutoTime outcome_time(int dimension, int constraints, int residuals);

/// Auto's own time for each of 1,000·n evaluations, through ask_one and tell_one on so many simulated
/// workers.
double time_on_workers(const std::string& function, int dimension, int workers);

/// The seconds that the compiler of this build takes for a file of speed/programs/, at -O2.
double compile_time(const std::string& program);

}  // namespace evenstep::bench::speed
