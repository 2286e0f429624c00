#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>

#include <evenstep/core/limits.hpp>

namespace evenstep::detail {

/// The value by which a point is compared: NaN counts as +infinity, so a plain < is safe from here on.
constexpr double comparable(double value) { return value < infinity ? value : infinity; }

/// The columns of a batch, from best to worst. Ties keep the order of the batch.
class Ranking {
 public:
  /// Merits can be compared only within their batch, so they come with this word on it.
  struct Merits {
    bool progress;
    /// Whether merits that agree would show convergence. They agree long before the constraints are met.
    bool conclusive;
  };

  /// Takes the memory for batches of up to `size` points now.
  void reserve(Eigen::Index size) {
    if (size <= values_.size()) return;
    values_.resize(size);
    order_.resize(size);
    if (size > short_batch) bucket_ends_.resize(2 * size + 1);
  }

  void assign(const double* values, Eigen::Index size, const std::optional<Merits>& merits = {}) {
    reserve(size);
    size_ = size;
    merits_ = merits;
    for (Eigen::Index i = 0; i < size; ++i) values_[i] = comparable(values[i]);
    if (size > short_batch) {
      place_by_buckets();
    } else if (!place_by_counting()) {
      std::iota(order_.begin(), order_.begin() + size, 0);
      sort(0, size);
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
  /// How many values are below infinity.
  [[nodiscard]] Eigen::Index finite() const {
    Eigen::Index count = size_;
    while (count > 0 && value_at_rank(count - 1) == infinity) --count;
    return count;
  }
  /// Empty unless the values are merits.
  [[nodiscard]] const std::optional<Merits>& merits() const { return merits_; }

 private:
  // Up to here, comparing all pairs without a branch beats a sort, whose branches cannot be predicted.
  static constexpr Eigen::Index short_batch = 48;

  /// Fails if two values are equal.
  bool place_by_counting() {
    const double* values = values_.data();
    const Eigen::Index size = size_;
    Eigen::Index rank_sum = 0;
    for (Eigen::Index i = 0; i < size; ++i) {
      Eigen::Index rank = 0;
      for (Eigen::Index j = 0; j < size; ++j) rank += values[j] < values[i] ? 1 : 0;
      order_[rank] = i;
      rank_sum += rank;
    }
    return rank_sum == size * (size - 1) / 2;
  }

  /// Deals the values into a bucket or two each, by their bits, so that the time for each does not grow with
  /// their number. Buckets that get several are then sorted.
  void place_by_buckets() {
    const auto key = [](double value) {
      const auto bits = std::bit_cast<std::uint64_t>(value + 0.0);
      return value < 0 ? ~bits : bits | (std::uint64_t{1} << 63U);
    };
    const std::uint64_t least = key(values().minCoeff());
    const std::uint64_t range = key(values().maxCoeff()) - least;
    const std::uint64_t width = range / static_cast<std::uint64_t>(2 * size_) + 1;
    const auto shift = static_cast<unsigned>(std::bit_width(width));
    const auto bucket = [&](Eigen::Index i) {
      return static_cast<Eigen::Index>((key(values_[i]) - least) >> shift);
    };

    auto ends = bucket_ends_.head(static_cast<Eigen::Index>(range >> shift) + 1);
    ends.setZero();
    for (Eigen::Index i = 0; i < size_; ++i) ++ends[bucket(i)];
    for (int before = 0; int& end : ends) before += std::exchange(end, before);
    for (Eigen::Index i = 0; i < size_; ++i) order_[ends[bucket(i)]++] = i;
    for (Eigen::Index b = 0, first = 0; b < ends.size(); first = ends[b++]) {
      if (ends[b] - first > 1) sort(first, ends[b]);
    }
  }

  void sort(Eigen::Index first, Eigen::Index last) {
    std::sort(order_.data() + first, order_.data() + last,
              [values = values_.data()](Eigen::Index a, Eigen::Index b) {
                return values[a] < values[b] || (values[a] == values[b] && a < b);
              });
  }

  Eigen::VectorXd values_;
  Eigen::VectorX<Eigen::Index> order_;
  Eigen::VectorXi bucket_ends_;
  Eigen::Index size_ = 0;
  std::optional<Merits> merits_;
};

}  // namespace evenstep::detail
