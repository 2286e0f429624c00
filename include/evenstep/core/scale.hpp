#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// How a variable's value relates to its coordinate, which is the number that is searched.
struct Scale {
  bool logarithmic = false;

  /// What keeps a logarithmic variable positive, where no bound does.
  static constexpr double least_positive = std::numeric_limits<double>::min();

  /// On a logarithmic scale, all that is not positive lies at minus infinity.
  [[nodiscard]] double coordinate(double x) const { return logarithmic ? std::log(std::max(x, 0.0)) : x; }

  [[nodiscard]] double value(double t) const {
    if (!logarithmic) return t;
    return std::clamp(std::exp(t), std::numeric_limits<double>::denorm_min(),
                      std::numeric_limits<double>::max());
  }

  /// The change in the coordinate from x to x + change, for a change that is not negative.
  [[nodiscard]] double distance(double x, double change) const {
    if (!logarithmic) return change;
    return std::isfinite(change / x) ? std::log1p(change / x) : std::log(change) - std::log(x);
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
