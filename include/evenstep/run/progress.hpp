#pragma once

#include <chrono>
#include <iomanip>
#include <iostream>
#include <optional>
#include <sstream>

#include <evenstep/core/iteration.hpp>

namespace evenstep {

/// An observer that prints a line after the first iteration, and then at most one in each `interval`:
/// `minimize(f, domain, {.observer = Progress()})`. The stream must outlive the run.
class Progress : public detail::Occasional {
 public:
  explicit Progress(std::ostream& out = std::cerr,
                    std::chrono::duration<double> interval = std::chrono::seconds(1))
      : out_(&out), interval_(interval) {}

  /// Whether it would print now.
  [[nodiscard]] bool due() const { return !last_ || Clock::now() - *last_ >= interval_; }

  void operator()(const Iteration& iteration) {
    if (!due()) return;
    const Clock::time_point now = Clock::now();
    std::ostringstream line;  // Leaves the format of the user's stream alone.
    if (!last_)
      line << "iteration  evaluations  restarts        best value      sigma  axis ratio   seconds\n";
    line << std::setw(9) << iteration.iterations << std::setw(13) << iteration.evaluations << std::setw(10)
         << iteration.restarts << std::scientific << std::setprecision(9) << std::setw(18)
         << iteration.best_value << std::setprecision(2) << std::setw(11) << iteration.sigma << std::setw(12)
         << iteration.axis_ratio << std::fixed << std::setprecision(1) << std::setw(10)
         << std::chrono::duration<double>(now - began_).count() << '\n';
    *out_ << line.str() << std::flush;
    last_ = now;
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::ostream* out_;
  std::chrono::duration<double> interval_;
  Clock::time_point began_ = Clock::now();
  std::optional<Clock::time_point> last_;
};

}  // namespace evenstep
