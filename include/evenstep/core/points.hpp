#pragma once

#include <Eigen/Core>
#include <cstdint>

#include <evenstep/core/matrix.hpp>

namespace evenstep {

/// A view of points, one in each column.
using Points = Eigen::Map<const detail::Matrix>;

/// A point that is out for evaluation. Its id is never used again in the run.
struct Trial {
  std::int64_t id = 0;
  Eigen::VectorXd x{};
};

}  // namespace evenstep
