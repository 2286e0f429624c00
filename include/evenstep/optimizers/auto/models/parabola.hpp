#pragma once

#include <cmath>

namespace evenstep::detail {

inline double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

/// The parabola through the origin and two more points. A slope or curvature that is not finite counts as 0.
struct Parabola {
  double curvature;
  /// At the origin.
  double slope;

  /// Takes each point's place and height. Without the first, it is the line through the second.
  Parabola(double a, double height_a, double b, double height_b)
      : curvature(finite_or_zero(2 * (height_a / a - height_b / b) / (a - b))),
        slope(finite_or_zero(std::isfinite(height_a) ? height_a / a - curvature * a / 2 : height_b / b)) {}
};

}  // namespace evenstep::detail
