#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/least_distance.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Moves points to the nearest one that is between bounds and has normalsᵀ·z <= offsets.
class Projection {
 public:
  Projection(const Matrix& normals, const Eigen::VectorXd& offsets, const Eigen::VectorXd& lower,
             const Eigen::VectorXd& upper)
      : walls_(normals.cols()), lower_(lower), upper_(upper) {
    for (Eigen::Index i = 0; i < lower.size(); ++i) {
      if (lower[i] > -infinity) bounds_.push_back({i, -1, lower[i]});
      if (upper[i] < infinity) bounds_.push_back({i, 1, upper[i]});
    }
    normals_.setZero(lower.size(), walls_ + std::ssize(bounds_));
    offsets_.resize(normals_.cols());
    std::copy_n(normals.data(), normals.size(), normals_.data());
    std::copy_n(offsets.data(), walls_, offsets_.data());
    for (Eigen::Index k = walls_; const Bound& bound : bounds_) {
      normals_(bound.axis, k) = bound.sign;
      offsets_[k++] = bound.sign * bound.value;
    }
  }

  /// The number of constraints: the walls, then the finite bounds.
  [[nodiscard]] Eigen::Index size() const { return offsets_.size(); }
  /// How far z is beyond constraint k.
  [[nodiscard]] double height(Eigen::Index k, const Eigen::VectorXd& z) const {
    return normals_.col(k).dot(z) - offsets_[k];
  }

  /// Says whether there is such a point. A move is only exact to the rounding of its own length, so a long
  /// one is followed by shorter ones. `multipliers` gains how far each constraint has pushed.
  bool move_inside(Eigen::VectorXd& z, Eigen::VectorXd* multipliers = nullptr) const {
    Eigen::VectorXd room(offsets_.size());
    Eigen::VectorXd terms(offsets_.size());
    for (int pass = 0; pass < most_passes; ++pass) {
      if (measure(z, room, terms)) return true;
      LeastDistance move(normals_, room);
      if (move.conflict) move = LeastDistance(normals_, room += leeway * terms);
      if (move.conflict) return false;
      if (multipliers != nullptr) *multipliers += move.multipliers;
      for (Eigen::Index i = 0; i < z.size(); ++i)
        z[i] = std::clamp(z[i] + move.point[i], lower_[i], upper_[i]);
      for (Eigen::Index k = walls_; const Bound& bound : bounds_) {
        if (move.multipliers[k++] > 0) z[bound.axis] = bound.value;
      }
      if (move.point.norm() < rounding) break;
    }
    return true;
  }

 private:
  /// Shares of the terms of a constraint: by the first it may be broken, and by the second where it
  /// contradicts others.
  static constexpr double rounding = 1e-15;
  static constexpr double leeway = 5e-14;
  static constexpr int most_passes = 12;

  struct Bound {
    Eigen::Index axis;
    double sign;
    double value;
  };

  /// The room that each constraint leaves at z, and the size of its terms. Says whether z is inside.
  bool measure(const Eigen::VectorXd& z, Eigen::VectorXd& room, Eigen::VectorXd& terms) const {
    bool inside = true;
    for (Eigen::Index k = 0; k < walls_; ++k) {
      room[k] = -height(k, z);
      terms[k] = std::abs(offsets_[k]);
      for (Eigen::Index i = 0; i < z.size(); ++i) terms[k] += std::abs(normals_(i, k) * z[i]);
      inside = inside && room[k] >= -rounding * terms[k];
    }
    for (Eigen::Index k = walls_; const Bound& bound : bounds_) {
      room[k] = bound.sign * (bound.value - z[bound.axis]);
      terms[k] = 0;
      inside = room[k++] >= 0 && inside;
    }
    return inside;
  }

  Eigen::Index walls_;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
  std::vector<Bound> bounds_;
  Matrix normals_;
  Eigen::VectorXd offsets_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
