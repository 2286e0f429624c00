#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/shell/outcomes.hpp>

namespace evenstep::detail {

/// The points that were asked for, and what is known of them. The first few are *told*. A later one may be
/// *held*: its outcome waits until all before it are known and the run gets that far, so that the order in
/// which evaluations end changes nothing. Its memory only grows.
///
/// Points may also be *lent* one at a time, and come back in any order. Each then has a *number*, which is
/// the place that it was proposed in. They move so that the told ones come first and the lent ones next, and
/// go back once all are told.
class Batch {
 public:
  Batch(Eigen::Index dimension, Eigen::Index capacity) : points_(dimension, capacity), values_(capacity) {}

  /// Starts a batch of `size` points, which the caller writes to the address returned.
  double* open(Eigen::Index size) {
    if (size > points_.cols()) {
      points_.resize(points_.rows(), size);
      values_.resize(size);
    }
    size_ = size;
    told_ = 0;
    lent_ = 0;
    held_.clear();
    numbers_.clear();
    return points_.data();
  }

  /// Tells the next points their values. This is the quick way, for a run whose outcomes are numbers alone.
  void tell(const ConstVectorMap& values) {
    for (Eigen::Index i = 0; i < values.size(); ++i) values_[told_ + i] = values[i];
    for (Eigen::Index i = 0; !held_.empty() && i < values.size(); ++i) hold(told_ + i, {values[i]});
    told_ += values.size();
    if (!numbers_.empty() && done()) put_back();
  }

  /// The caller has had `sizes()` admit the outcome.
  void hold(Eigen::Index place, const Outcome& outcome) {
    keep_outcomes();
    outcomes_[static_cast<std::size_t>(place)] = outcome;
    held_[static_cast<std::size_t>(place)] = 1;
  }

  void tell_held(Eigen::Index count) {
    for (; count > 0; --count, ++told_) values_[told_] = total(outcome(told_));
    if (!numbers_.empty() && done()) put_back();
  }

  /// The number of a point that is neither told nor lent, if there is one.
  std::optional<Eigen::Index> lend() {
    if (told_ + lent_ == size_) return std::nullopt;
    keep_numbers();
    return numbers_[static_cast<std::size_t>(told_ + lent_++)];
  }

  /// Of a point that is lent, or else the end of those.
  [[nodiscard]] Eigen::Index place_of(Eigen::Index number) const {
    Eigen::Index place = told_;
    while (place < told_ + lent_ && numbers_[static_cast<std::size_t>(place)] != number) ++place;
    return place;
  }

  /// A lent point waits again, as the next to be lent.
  void take_back(Eigen::Index number) {
    swap(place_of(number), told_ + lent_ - 1);
    --lent_;
  }

  /// Makes a lent point the next to be told, which must follow at once.
  void bring_forward(Eigen::Index number) {
    swap(place_of(number), told_);
    --lent_;
  }

  /// While none is lent, makes the held points the next to be told. Returns how many they are.
  Eigen::Index bring_held_forward() {
    Eigen::Index count = 0;
    for (Eigen::Index place = told_; place < size_ && lent_ == 0; ++place) {
      if (holds(place)) swap(place, told_ + count++);
    }
    return count;
  }

  [[nodiscard]] bool done() const { return told_ == size_; }
  [[nodiscard]] Eigen::Index size() const { return size_; }
  [[nodiscard]] Eigen::Index told() const { return told_; }
  [[nodiscard]] Eigen::Index lent() const { return lent_; }
  [[nodiscard]] bool holds(Eigen::Index place) const {
    return !held_.empty() && held_[static_cast<std::size_t>(place)] != 0;
  }
  [[nodiscard]] const double* point(Eigen::Index place) const {
    return points_.data() + place * points_.rows();
  }
  /// The points that are not told yet.
  [[nodiscard]] ConstMatrixMap rest() const { return {point(told_), points_.rows(), size_ - told_}; }
  /// The totals of the told points.
  [[nodiscard]] ConstVectorMap values() const { return {values_.data(), told_}; }
  /// Of a place that is held, or has been.
  [[nodiscard]] const Outcome& outcome(Eigen::Index place) const {
    return outcomes_[static_cast<std::size_t>(place)];
  }
  /// Those of the told points.
  std::span<const Outcome> outcomes() {
    keep_outcomes();
    return {outcomes_.data(), static_cast<std::size_t>(told_)};
  }

  /// Of the whole run.
  [[nodiscard]] Sizes& sizes() { return sizes_; }
  [[nodiscard]] const Sizes& sizes() const { return sizes_; }

  void state(Archive& archive) {
    Eigen::Index told = done() ? 0 : told_;
    archive(sizes_);
    points_state(archive);
    archive.within(told, 0, size_);
    if (done()) return;
    keep_outcomes();
    for (Eigen::Index place = 0; place < size_; ++place) {
      bool known = holds(place);
      archive(known);
      archive.check(known || place >= told);
      if (!known) continue;
      Outcome stored = outcome(place);
      outcome_state(archive, stored);
      if (archive.loading()) restore(place, stored);
    }
    tell_held(told - told_);
    if (archive.version() >= 3) numbers_state(archive);
  }

  /// Returns the number of constraints that the file states.
  Eigen::Index load_version_1(Archive& archive) {
    Eigen::VectorXd values;
    Matrix constraints;
    sizes_ = {};
    points_state(archive);
    archive.resizable(values);
    archive.resizable(constraints);
    archive.check(values.size() <= size_ && constraints.cols() == values.size());
    for (Eigen::Index i = 0; i < values.size(); ++i) restore(i, {values[i], constraints.col(i)});
    tell_held(values.size());
    for (Eigen::Index left = archive.count(0); left > 0; --left) {
      Eigen::Index place = 0;
      Outcome held;
      archive.within(place, told_, size_ - 1);
      archive(held.value);
      archive.resizable(held.constraints);
      restore(place, held);
    }
    return constraints.rows();
  }

 private:
  /// From here on, this batch keeps whole outcomes.
  void keep_outcomes() {
    if (!held_.empty()) return;
    held_.resize(static_cast<std::size_t>(size_));
    if (outcomes_.size() < held_.size()) outcomes_.resize(held_.size());
    for (Eigen::Index place = 0; place < told_; ++place) hold(place, {values_[place]});
  }

  void keep_numbers() {
    keep_outcomes();
    if (!numbers_.empty()) return;
    numbers_.resize(static_cast<std::size_t>(size_));
    std::iota(numbers_.begin(), numbers_.end(), 0);
  }

  void swap(Eigen::Index a, Eigen::Index b) {
    if (a == b) return;
    keep_numbers();
    const auto i = static_cast<std::size_t>(a);
    const auto j = static_cast<std::size_t>(b);
    std::swap_ranges(&points_(0, a), &points_(0, a) + points_.rows(), &points_(0, b));
    std::swap(values_[a], values_[b]);
    std::swap(outcomes_[i], outcomes_[j]);
    std::swap(held_[i], held_[j]);
    std::swap(numbers_[i], numbers_[j]);
  }

  void put_back() {
    for (Eigen::Index place = 0; place < size_; ++place) {
      const Eigen::Index& number = numbers_[static_cast<std::size_t>(place)];
      while (number != place) swap(place, number);
    }
    numbers_.clear();
  }

  void numbers_state(Archive& archive) {
    archive(numbers_);
    archive.check(!done() && (numbers_.empty() || std::ssize(numbers_) == size_));
    archive.within(lent_, 0, numbers_.empty() ? 0 : size_ - told_);
    std::vector<char> seen(numbers_.size());
    for (const Eigen::Index number : numbers_) {
      archive.check(number >= 0 && number < size_ &&
                    std::exchange(seen[static_cast<std::size_t>(number)], 1) == 0);
    }
  }

  void points_state(Archive& archive) {
    Matrix points = ConstMatrixMap(points_.data(), points_.rows(), done() ? 0 : size_);
    archive.resizable(points);
    if (!archive.loading()) return;
    archive.check(points.rows() == points_.rows());
    std::copy_n(points.data(), points.size(), open(points.cols()));
  }

  void restore(Eigen::Index place, const Outcome& outcome) {
    sizes_.admit(outcome);
    hold(place, outcome);
  }

  Matrix points_;
  Eigen::VectorXd values_;
  std::vector<Outcome> outcomes_;
  std::vector<char> held_;             // Empty while there are values alone.
  std::vector<Eigen::Index> numbers_;  // Empty while each point is in its place.
  Eigen::Index size_ = 0;
  Eigen::Index told_ = 0;
  Eigen::Index lent_ = 0;
  Sizes sizes_;
};

}  // namespace evenstep::detail
