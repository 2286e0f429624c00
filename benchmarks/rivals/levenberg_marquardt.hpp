#pragma once

#include "registry/task.hpp"

namespace evenstep::bench {

/// Eigen's, on forward differences. It knows no bounds, which no function with residuals has here.
void levenberg_marquardt(const Task& task);

}  // namespace evenstep::bench
