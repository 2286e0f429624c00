#pragma once

#include <Eigen/Core>
#include <algorithm>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The points of one search on their way through batches that it shares with others.
struct Lane {
  Matrix points;
  Eigen::VectorXd values;
  Eigen::Index told = 0;
  Eigen::Index lent = 0;  ///< How many points are in the current batch.
  double best = infinity;
  /// Its evaluations, each divided by its share of the budget at the time. The lane with the least goes next.
  double spent = 0;

  [[nodiscard]] Eigen::Index waiting() const { return points.cols() - told; }

  /// Takes the values of the lent points, from column `first` on. Says whether all of its points have one
  /// now.
  bool take(const Ranking& ranking, Eigen::Index first) {
    values.conservativeResize(points.cols());
    values.segment(told, lent) = ranking.values().segment(first, lent);
    best = std::min(best, values.segment(told, lent).minCoeff());
    told += lent;
    lent = 0;
    return waiting() == 0;
  }

  void state(Archive& archive, Eigen::Index dimension) {
    Eigen::VectorXd known = values.head(told);
    archive.resizable(points);
    archive.resizable(known);
    archive.check(points.cols() == 0 || points.rows() == dimension);
    if (archive.loading()) {
      values = known;
      told = known.size();
    }
    archive.within(lent, 0, waiting());
    archive(best, spent);
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
