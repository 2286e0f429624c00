#pragma once

#include "registry/task.hpp"

namespace evenstep::bench {

/// Eigen's, on forward differences. It knows no bounds, which no function with residuals has here.
/// The steps suit residuals with this relative noise, as with MINPACK's epsfcn.
void levenberg_marquardt(const Task& task, double noise);

}  // namespace evenstep::bench
