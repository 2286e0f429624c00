#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/samplers/normal_quantile.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The range in which the standard deviation of each axis is held. Integers have a least one, so that they do
/// not freeze (after Marty et al. 2024). Bounded axes have a greatest, since folding makes wider ones all
/// alike.
class SpreadLimits {
 public:
  explicit SpreadLimits(const Space& space)
      : grid_(ordered_grid(space)),
        most_((grid_.array() < 0)
                  .select(1, ((space.upper - space.lower) / 2).cwiseMin(Termination::most_step))) {
    for (Eigen::Index i = 0; i < grid_.size(); ++i) {
      if (grid_[i] > 0) integers_.push_back(i);
    }
    if (integers_.empty()) return;
    space_ = space;
    settled_.setZero(grid_.size());
    double quantile =
        1 - std::min(most_change_rate, changes_per_offspring / static_cast<double>(integers_.size())) / 2;
    normal_quantiles({&quantile, 1});
    least_ = 0.5 / quantile;
  }

  [[nodiscard]] const std::vector<Eigen::Index>& integers() const { return integers_; }
  /// Whether the axis is one whose spread says that the search has converged.
  [[nodiscard]] bool continuous(Eigen::Index axis) const { return grid_[axis] == 0; }
  /// Whether an integer's spread is near its least, so that most offspring share one value.
  [[nodiscard]] bool settled(Eigen::Index axis) const { return settled_[axis]; }

  /// It stays in the same mirror image of the bounds. An even grid looks the same in all of those.
  [[nodiscard]] double nearest_integer(Eigen::Index axis, double u) const {
    if (space_.log_unit[axis] == 0) return space_.whole(axis, u);
    const double whole = space_.whole(axis, space_.fold(axis, u));
    const double move = whole - space_.fold(axis, u);
    const auto miss = [&](double v) { return std::abs(space_.fold(axis, v) - whole); };
    return miss(u + move) <= miss(u - move) ? u + move : u - move;
  }

  /// The standard deviation that an axis is to have instead of this one, around this mean.
  double hold(Eigen::Index axis, double mean, double deviation) {
    const double least = grid_[axis] > 0 ? least_ * space_.gap(axis, space_.fold(axis, mean)) : 0;
    if (least > 0) settled_[axis] = deviation < settled_ratio * least;
    return std::max(least, std::min(deviation, most_[axis]));
  }

  void state(Archive& archive) { archive(settled_); }

 private:
  /// About one offspring in seven changes an integer. More would drown what the other variables have to say.
  static constexpr double changes_per_offspring = 0.15;
  /// The same for any one integer.
  static constexpr double most_change_rate = 0.1;
  /// An integer is settled while its deviation is below this many times its least.
  static constexpr double settled_ratio = 2;

  /// The axis of a category has no effect.
  static Eigen::VectorXd ordered_grid(const Space& space) {
    Eigen::VectorXd grid = space.grid;
    for (const Eigen::Index i : space.categories) grid[i] = -1;
    return grid;
  }

  Space space_;  // Only if there are integers.
  Eigen::VectorXd grid_;
  Eigen::VectorXd most_;
  std::vector<Eigen::Index> integers_;
  Eigen::VectorX<bool> settled_;
  double least_ = 0;  // In units of the grid.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
