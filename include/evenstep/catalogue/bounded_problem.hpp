#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <evenstep/catalogue/function.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail::catalogue::bounds {

using List = std::vector<double>;

/// A problem of values alone, whose least value within the bounds lies on one of them.
struct Problem {
  const char* name;
  const char* description;
  double (*formula)(const Point&);
  List start;  ///< As published, which may be outside the bounds.
  List lower;
  List upper;
  double least;

  /// The step is that of Moré and Wild's problems, but no more than that of a box.
  Function make() const {
    List inside = start;
    double size = 1;
    for (std::size_t i = 0; i < start.size(); ++i) {
      inside[i] = std::clamp(start[i], lower[i], upper[i]);
      size = std::max(size, std::abs(inside[i]));
    }
    List step(start.size());
    for (std::size_t i = 0; i < start.size(); ++i) step[i] = std::min(size, (upper[i] - lower[i]) / 4);
    return {name, Domain::around(inside, step).bounded(lower, upper), formula, least};
  }
};

inline double square(double x) { return x * x; }

}  // namespace evenstep::detail::catalogue::bounds

#include <evenstep/core/restore_macros.inc>
