#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The best points so far, in order. Their number is capped, which bounds the cost of an iteration.
class Elite {
 public:
  Elite(Eigen::Index dimension, Eigen::Index capacity)
      : points_(Matrix::Zero(dimension, capacity)), values_(Eigen::VectorXd::Zero(capacity)) {}

  /// Returns the point's rank. It goes before its equals, so that the search can drift across a plateau.
  Eigen::Index insert(const Eigen::Ref<const Eigen::VectorXd>& point, double value) {
    const Eigen::Index rank =
        std::lower_bound(values_.data(), values_.data() + size_, value) - values_.data();
    if (rank == values_.size()) return rank;
    size_ = std::min(size_ + 1, values_.size());
    for (Eigen::Index i = size_ - 1; i > rank; --i) {
      points_.col(i) = points_.col(i - 1);
      values_[i] = values_[i - 1];
    }
    points_.col(rank) = point;
    values_[rank] = value;
    return rank;
  }

  [[nodiscard]] Eigen::Index size() const { return size_; }
  [[nodiscard]] Eigen::Index capacity() const { return values_.size(); }
  [[nodiscard]] Eigen::VectorXd best() const { return points_.col(0); }
  [[nodiscard]] double last_value() const { return size_ < capacity() ? infinity : values_[size_ - 1]; }
  /// Whether the point of this rank is strictly worse than the one before it.
  [[nodiscard]] bool worse_than_last(Eigen::Index rank) const { return values_[rank - 1] < values_[rank]; }
  /// Each point minus the best. Absolute coordinates would lose half of the digits.
  [[nodiscard]] Matrix offsets() const { return points_.leftCols(size_).colwise() - points_.col(0); }

  void state(Archive& archive) {
    archive(points_, values_);
    archive.within(size_, 0, capacity());
    archive.check(points_.allFinite());
  }

 private:
  Matrix points_;
  Eigen::VectorXd values_;
  Eigen::Index size_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
