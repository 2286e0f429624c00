#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/shell/termination.hpp>

namespace evenstep::detail {

/// The range in which the standard deviation of each axis is held. Integers have a least one, so that they do
/// not freeze (Marty et al. 2024). Bounded axes have a greatest, since folding makes wider ones all alike.
class SpreadLimits {
 public:
  SpreadLimits(const Space& space, double mu_eff) {
    const double n = static_cast<double>(space.dimension());
    least_ = std::min(0.2, mu_eff / n) * space.grid;
    most_ = (space.grid.array() < 0)
                .select(1, ((space.upper - space.lower) / 2).cwiseMin(Termination::most_step));
  }

  /// Whether the axis is one whose spread says that the search has converged.
  [[nodiscard]] bool continuous(Eigen::Index axis) const { return least_[axis] == 0; }

  [[nodiscard]] double held(Eigen::Index axis, double deviation) const {
    return std::max(least_[axis], std::min(deviation, most_[axis]));
  }

 private:
  Eigen::VectorXd least_;
  Eigen::VectorXd most_;
};

}  // namespace evenstep::detail
