#pragma once

// The tables and the chart of a study on simulated workers.

#include "report/chart.hpp"
#include "report/tables.hpp"
#include "results/timed_study.hpp"

namespace evenstep::bench {

/// The shares of targets within 10n, 100n, ... evaluations, and how busy the workers were.
Section workers_section(const TimedStudy& timed);

/// The wall time to each tenth of the targets, and its ratio to that with waiting.
Section wall_time_section(const TimedStudy& timed);

/// The share of targets reached against wall time.
Chart wall_time_chart(const TimedStudy& timed, int dimension);

}  // namespace evenstep::bench
