#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/models/ball_program.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The bounds and the walls of a space, as a local search meets them. Objectives often fail right on a bound,
/// so once a point on one has failed, steps go only most of the way there, as in an interior-point method.
class FractionToBoundary {
 public:
  explicit FractionToBoundary(const Space& space)
      : reach_(Eigen::VectorXd::Ones(2 * space.dimension() + space.wall_offsets.size())) {}

  /// The steps s that keep z + frame·s inside. Its normals have length 1.
  [[nodiscard]] Halfspaces around(const Space& space, const Eigen::VectorXd& z, const Matrix& frame) const {
    const Eigen::Index n = z.size();
    Halfspaces walls{Matrix::Zero(n, reach_.size()), room(space, z).cwiseProduct(reach_)};
    for (Eigen::Index i = 0; i < n; ++i) walls.normals(i, 2 * i) = -(walls.normals(i, 2 * i + 1) = 1);
    std::copy_n(space.wall_normals.data(), space.wall_normals.size(), walls.normals.data() + 2 * n * n);
    walls.normals = product(frame.transpose(), walls.normals);
    for (Eigen::Index j = 0; j < reach_.size(); ++j) {
      const double length = walls.normals.col(j).norm() + tiny;
      walls.normals.col(j) /= length;
      walls.offsets[j] /= length;
    }
    return walls;
  }

  /// Coordinate i of a step, cut off where it may go no further toward a bound.
  [[nodiscard]] double cut(const Space& space, Eigen::Index i, double from, double to) const {
    const auto limit = [&](double bound, double reach) {
      return reach < 1 ? std::lerp(from, bound, reach) : bound;
    };
    return std::max(limit(space.lower[i], reach_[2 * i]),
                    std::min(to, limit(space.upper[i], reach_[2 * i + 1])));
  }

  [[nodiscard]] Eigen::VectorXd cut(const Space& space, const Eigen::VectorXd& from,
                                    Eigen::VectorXd to) const {
    for (Eigen::Index i = 0; i < to.size(); ++i) to[i] = cut(space, i, from[i], to[i]);
    return to;
  }

  /// Takes a step that has failed, and says whether it arrived at a wall.
  bool note_failure(const Space& space, const Eigen::VectorXd& from, const Eigen::VectorXd& to) {
    const Eigen::VectorXd before = room(space, from);
    const Eigen::VectorXd after = room(space, to);
    bool arrived = false;
    for (Eigen::Index i = 0; i < reach_.size(); ++i) {
      if (reach_[i] < 1 || !(after[i] < arrival * before[i])) continue;
      reach_[i] = wary_reach;
      arrived = true;
    }
    return arrived;
  }

  void state(Archive& archive) { archive(reach_); }

 private:
  static constexpr double wary_reach = 0.9;
  /// A step has arrived if it leaves no more than this share of the distance.
  static constexpr double arrival = 1e-4;

  /// The distance to each.
  [[nodiscard]] Eigen::VectorXd room(const Space& space, const Eigen::VectorXd& z) const {
    Eigen::VectorXd room(reach_.size());
    double* next = room.data();
    for (Eigen::Index i = 0; i < z.size(); ++i) {
      *next++ = z[i] - space.lower[i];
      *next++ = space.upper[i] - z[i];
    }
    for (Eigen::Index j = 0; j < space.wall_offsets.size(); ++j)
      *next++ = space.wall_offsets[j] - space.wall_normals.col(j).dot(z);
    return room.cwiseMax(0);
  }

  Eigen::VectorXd reach_;  // The share of the distance that a step may cover.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
