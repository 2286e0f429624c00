#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/shell/termination.hpp>

namespace evenstep::detail {

/// A point and its value.
struct Sample {
  Eigen::VectorXd x;
  double value = infinity;

  /// Becomes the other point if that is better.
  template <Dense Point>
  bool keep_better(const Point& point, double other) {
    if (!(other < value)) return false;
    x = point;
    value = other;
    return true;
  }

  void state(Archive& archive) { archive(x, value); }
};

/// Whether a point of the space is so far out that a search which has gained there has diverged.
inline bool is_beyond_horizon(const Eigen::VectorXd& x) {
  return !std::all_of(x.begin(), x.end(), [](double u) { return std::abs(u) < Termination::horizon; });
}

}  // namespace evenstep::detail
