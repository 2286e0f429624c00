#pragma once

#include <cstdint>

#include "results/trial.hpp"

namespace evenstep::bench {

/// Counts a trial's evaluations and keeps the improvements that reports and COCO's logs need: the first on
/// each level of error, the last before each logged evaluation count, and the last of all.
class Recorder {
 public:
  /// Errors are counted in `unit`.
  explicit Recorder(Trial& trial, double unit = 1) : trial_(trial), unit_(unit) {}

  /// Notes the noise-free value of the next evaluation.
  void add(double value);

  /// True once the budget is spent or the target is reached.
  bool finished() const;

 private:
  Trial& trial_;
  double unit_;
  /// The last entry of the history can be replaced by an improvement up to this evaluation.
  std::int64_t replaceable_until_ = 0;
};

}  // namespace evenstep::bench
