#pragma once

#include <Eigen/Core>

namespace evenstep::detail {

/// lower <= coefficients·x <= upper.
struct LinearRow {
  Eigen::VectorXd coefficients;
  double lower;
  double upper;
};

}  // namespace evenstep::detail
