#pragma once

#include <Eigen/Core>
#include <algorithm>

#include <evenstep/core/archive.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Reports an elitist search to Termination. Only successes count as iterations there: a long run of failures
/// means that the step is too long, not that the values have settled.
class ElitistWatch {
 public:
  /// `best` and `worst` are of `count` offspring, and `parent` is the value that they had to match.
  void watch(Termination& termination, double parent, double best, double worst, Eigen::Index count) {
    worst_ = std::max(worst_, worst);
    if (best > parent) return;
    termination.watch_values(best, worst_, count);
    worst_ = -infinity;
  }

  void state(Archive& archive) { archive(worst_); }

 private:
  double worst_ = -infinity;  // Since the last success.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
