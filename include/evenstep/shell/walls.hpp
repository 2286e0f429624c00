#pragma once

#include <Eigen/Core>
#include <vector>

#include <evenstep/core/space.hpp>
#include <evenstep/linalg/projection.hpp>

namespace evenstep::detail {

/// Carries proposals into a Space that has walls. An axis that a wall crosses is not folded, which would bend
/// the wall. Its bounds count as walls too, and a proposal beyond any of them moves to the nearest point
/// inside.
class Walls {
 public:
  explicit Walls(const Space& space)
      : projection_(space.wall_normals, space.wall_offsets, space.lower, space.upper) {
    for (Eigen::Index axis = 0; axis < space.dimension(); ++axis) {
      if (!crosses(space, axis)) folded_.push_back(axis);
    }
  }

  static bool crosses(const Space& space, Eigen::Index axis) {
    for (Eigen::Index k = 0; k < space.wall_normals.cols(); ++k) {
      if (space.wall_normals(axis, k) != 0) return true;
    }
    return false;
  }

  [[nodiscard]] const Projection& projection() const { return projection_; }

  /// The first half of the way; the projection is the second.
  void fold(const Space& space, Eigen::VectorXd& z) const {
    for (const Eigen::Index axis : folded_) z[axis] = space.fold(axis, z[axis]);
  }

  /// The point that a proposal stands for.
  [[nodiscard]] Eigen::VectorXd inside(const Space& space, Eigen::VectorXd z) const {
    fold(space, z);
    projection_.move_inside(z);
    return z;
  }

 private:
  Projection projection_;
  std::vector<Eigen::Index> folded_;
};

}  // namespace evenstep::detail
