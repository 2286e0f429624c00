#pragma once

#include <chrono>
#include <iomanip>
#include <ostream>
#include <sstream>

#include <evenstep/core/linkage.hpp>
#include <evenstep/run/progress.hpp>

namespace evenstep {

EVENSTEP_INLINE Progress::Progress(std::ostream& out, std::chrono::duration<double> interval)
    : out_(&out), interval_(interval) {}

EVENSTEP_INLINE bool Progress::due() const { return !last_ || Clock::now() - *last_ >= interval_; }

EVENSTEP_INLINE void Progress::operator()(const Iteration& iteration) {
  if (!due()) return;
  const Clock::time_point now = Clock::now();
  std::ostringstream line;  // Leaves the format of the user's stream alone.
  if (!last_) line << "iteration  evaluations  restarts        best value      sigma  axis ratio   seconds\n";
  line << std::setw(9) << iteration.iterations << std::setw(13) << iteration.evaluations << std::setw(10)
       << iteration.restarts << std::scientific << std::setprecision(9) << std::setw(18)
       << iteration.best_value << std::setprecision(2) << std::setw(11) << iteration.sigma << std::setw(12)
       << iteration.axis_ratio << std::fixed << std::setprecision(1) << std::setw(10)
       << std::chrono::duration<double>(now - began_).count() << '\n';
  *out_ << line.str() << std::flush;
  last_ = now;
}

}  // namespace evenstep
