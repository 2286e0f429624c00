#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <numeric>

#include <evenstep/core/limits.hpp>

namespace evenstep::detail {

/// The value by which a point is compared: NaN counts as +infinity, so a plain < is safe from here on.
constexpr double comparable(double value) { return value < infinity ? value : infinity; }

/// The columns of a batch, from best to worst. Ties keep the order of the batch.
class Ranking {
 public:
  /// Takes the memory for batches of up to `size` points now.
  void reserve(Eigen::Index size) {
    if (size <= values_.size()) return;
    values_.resize(size);
    order_.resize(size);
  }

  /// `constrained` says that the values are merits, which can be compared only within this batch.
  void assign(const double* values, Eigen::Index size, bool constrained = false) {
    reserve(size);
    size_ = size;
    constrained_ = constrained;
    for (Eigen::Index i = 0; i < size; ++i) values_[i] = comparable(values[i]);
    if (size <= short_batch) {
      place_by_counting();
    } else {
      sort();
    }
  }

  [[nodiscard]] Eigen::Index size() const { return size_; }
  /// The column that holds this rank; rank 0 is the best.
  [[nodiscard]] Eigen::Index operator[](Eigen::Index rank) const { return order_[rank]; }
  /// The value of a column, never NaN.
  [[nodiscard]] double value(Eigen::Index column) const { return values_[column]; }
  [[nodiscard]] double value_at_rank(Eigen::Index rank) const { return values_[order_[rank]]; }
  [[nodiscard]] double best() const { return value_at_rank(0); }
  [[nodiscard]] double worst() const { return value_at_rank(size_ - 1); }
  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> values() const { return {values_.data(), size_}; }
  [[nodiscard]] bool constrained() const { return constrained_; }

 private:
  // Up to here, comparing all pairs without a branch beats a sort, whose branches cannot be predicted.
  static constexpr Eigen::Index short_batch = 48;

  void place_by_counting() {
    const double* values = values_.data();
    const Eigen::Index size = size_;
    Eigen::Index rank_sum = 0;
    for (Eigen::Index i = 0; i < size; ++i) {
      Eigen::Index rank = 0;
      for (Eigen::Index j = 0; j < size; ++j) rank += values[j] < values[i] ? 1 : 0;
      order_[rank] = i;
      rank_sum += rank;
    }
    const bool ties = rank_sum != size * (size - 1) / 2;
    if (ties) sort();
  }

  void sort() {
    Eigen::Index* order = order_.data();
    std::iota(order, order + size_, 0);
    std::sort(order, order + size_, [values = values_.data()](Eigen::Index a, Eigen::Index b) {
      return values[a] < values[b] || (values[a] == values[b] && a < b);
    });
  }

  Eigen::VectorXd values_;
  Eigen::VectorX<Eigen::Index> order_;
  Eigen::Index size_ = 0;
  bool constrained_ = false;
};

}  // namespace evenstep::detail
