#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

namespace evenstep::detail {

/// The middle one of some values, or the upper of the two in the middle.
inline double upper_median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace evenstep::detail
