#pragma once

#include <chrono>
#include <iostream>
#include <optional>

#include <evenstep/core/iteration.hpp>

namespace evenstep {

/// An observer that prints a line after the first iteration, and then at most one in each `interval`:
/// `minimize(f, domain, {.observer = Progress()})`. The stream must outlive the run.
class Progress : public detail::Occasional {
 public:
  explicit Progress(std::ostream& out = std::cerr,
                    std::chrono::duration<double> interval = std::chrono::seconds(1));

  /// Whether it would print now.
  [[nodiscard]] bool due() const;

  void operator()(const Iteration& iteration);

 private:
  using Clock = std::chrono::steady_clock;

  std::ostream* out_;
  std::chrono::duration<double> interval_;
  Clock::time_point began_ = Clock::now();
  std::optional<Clock::time_point> last_;
};

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/run/progress_inl.hpp>
#endif
