#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/optimizers/auto/pending_points.hpp>
#include <evenstep/optimizers/auto/point_set.hpp>
#include <evenstep/shell/outcomes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Every evaluation that is kept: the point, in the user's units, and its whole outcome. Once it is full, a
/// new one takes the place of the oldest that is not among the best quarter. It also has the points that are
/// out.
class Record {
 public:
  /// It holds no more points than this, nor more numbers, except that it always has room for a few points.
  struct Limits {
    Eigen::Index points = 1 << 14;
    Eigen::Index numbers = 1 << 17;
  };

  /// A failure may have been chance, so its point gets this many evaluations; and the next number while
  /// failures are mostly chance.
  static constexpr std::int64_t usual_tries = 2;
  static constexpr std::int64_t most_tries = 6;

  struct Entry {
    Outcome outcome{};
    Fitness fitness{};
    /// How often the point was evaluated.
    std::int64_t tries = 0;
  };

  Record(Eigen::Index dimension, double equality_tolerance, const Limits& limits)
      : equality_tolerance_(equality_tolerance), limits_(limits), points_(dimension) {}

  [[nodiscard]] Eigen::Index size() const { return points_.size(); }
  [[nodiscard]] ConstVectorMap point(Eigen::Index index) const { return points_[index]; }
  [[nodiscard]] const Entry& operator[](Eigen::Index index) const {
    return entries_[static_cast<std::size_t>(index)];
  }
  [[nodiscard]] std::optional<Eigen::Index> find(const double* x) const { return points_.find(x); }

  /// Whether evaluating an entry's point again is of no use.
  [[nodiscard]] bool is_settled(const Entry& entry) const {
    return !entry.fitness.failed() || entry.tries >= (fails_by_chance() ? most_tries : usual_tries);
  }

  /// The outcome at x, unless that is to be evaluated.
  [[nodiscard]] const Outcome* answer(const double* x) const {
    const std::optional<Eigen::Index> index = find(x);
    return index && is_settled((*this)[*index]) ? &(*this)[*index].outcome : nullptr;
  }

  /// How many of its points have an answer.
  [[nodiscard]] Eigen::Index settled() const { return settled_; }
  /// They are not part of `state`, since their requests belong to the searches.
  [[nodiscard]] PendingPoints& pending() { return pending_; }
  [[nodiscard]] const PendingPoints& pending() const { return pending_; }

  [[nodiscard]] const Sizes& sizes() const { return sizes_; }
  /// The best fitness that it has seen, and the point of that unless it is a failure.
  [[nodiscard]] const Fitness& best() const { return best_; }
  [[nodiscard]] const Eigen::VectorXd& best_point() const { return best_point_; }
  /// The evaluations that it has seen, and those since the best.
  [[nodiscard]] std::int64_t evaluations() const { return evaluations_; }
  [[nodiscard]] std::int64_t best_age() const { return evaluations_ - best_at_; }
  /// Whether most failures that were tried again then gave a value.
  [[nodiscard]] bool fails_by_chance() const { return recoveries_ > relapses_; }
  /// Whether enough of them did, or too few were tried to tell.
  [[nodiscard]] bool retries_pay() const {
    return relapses_ < first_retries + retries_per_recovery * recoveries_;
  }
  /// Whether it has seen two different values.
  [[nodiscard]] bool varied() const { return best_.value < worst_value_; }

  /// The points that fit, with outcomes of the sizes so far.
  [[nodiscard]] Eigen::Index capacity() const {
    const Eigen::Index width =
        points_.dimension() + 1 + sizes_.constraints() + sizes_.equalities() + sizes_.residuals();
    return std::clamp(limits_.numbers / width, least_points, limits_.points);
  }

  /// Of two outcomes at one point, it keeps the better. Says whether this is the best so far.
  bool add(const double* x, const Outcome& outcome) {
    sizes_.admit(outcome);
    const Fitness fitness = Fitness::of(outcome, equality_tolerance_);
    Entry& entry = entry_for(x);
    const bool was_settled = is_settled(entry);
    const bool was_chance = fails_by_chance();
    ++evaluations_;
    if (entry.tries > 0 && entry.fitness.failed()) ++(fitness.failed() ? relapses_ : recoveries_);
    if (entry.tries++ == 0 || fitness < entry.fitness) {
      entry.outcome = outcome;
      entry.fitness = fitness;
    }
    if (is_settled(entry) && !was_settled) ++settled_;
    if (fails_by_chance() != was_chance) count_settled();
    worst_value_ = std::max(worst_value_, fitness.value);
    if (fitness.failed() || !(fitness < best_)) return false;
    best_ = fitness;
    best_at_ = evaluations_;
    best_point_ = ConstVectorMap(x, points_.dimension());
    return true;
  }

  /// Takes one of an entry's tries away, for a record that serves as a stock.
  void use_up(Eigen::Index index) { --entries_[static_cast<std::size_t>(index)].tries; }

  void clear() { *this = Record(points_.dimension(), equality_tolerance_, limits_); }

  void state(Archive& archive) {
    const Eigen::Index count = archive.count(size());
    if (archive.loading()) clear();
    Eigen::VectorXd x(points_.dimension());
    for (Eigen::Index index = 0; index < count; ++index) {
      if (!archive.loading()) x = point(index);
      Entry& entry = archive.loading() ? entries_.emplace_back() : entries_[static_cast<std::size_t>(index)];
      for (double& coordinate : x) archive(coordinate);
      outcome_state(archive, entry.outcome);
      archive.counters(entry.tries);
      if (!archive.loading()) continue;
      points_.add(x.data());
      sizes_.admit(entry.outcome);
      entry.fitness = Fitness::of(entry.outcome, equality_tolerance_);
    }
    archive.within(oldest_, 0, std::max<Eigen::Index>(size() - 1, 0));
    archive(sizes_, elite_, best_, worst_value_);
    archive.resizable(best_point_);
    if (archive.version() >= 2) {
      archive.counters(evaluations_, best_at_, recoveries_, relapses_);
    } else {
      evaluations_ = best_at_ = size();
    }
    if (archive.loading()) count_settled();
    archive.check(best_.failed() || best_point_.size() == points_.dimension());
    for (const Entry& entry : entries_) sizes_.admit(entry.outcome);
  }

 private:
  static constexpr Eigen::Index least_points = 8;
  static constexpr std::int64_t first_retries = 4;
  static constexpr std::int64_t retries_per_recovery = 4;

  Entry& entry_for(const double* x) {
    if (const std::optional<Eigen::Index> index = find(x)) return entries_[static_cast<std::size_t>(*index)];
    if (size() < capacity()) {
      points_.add(x);
      return entries_.emplace_back();
    }
    Eigen::Index index = 0;
    do {
      if (oldest_ == 0) choose_elite();
      index = std::exchange(oldest_, (oldest_ + 1) % size());
    } while ((*this)[index].fitness < elite_);
    points_.replace(index, x);
    Entry& entry = entries_[static_cast<std::size_t>(index)];
    if (is_settled(entry)) --settled_;
    entry.fitness = {};
    entry.tries = 0;
    return entry;
  }

  void count_settled() {
    settled_ =
        std::count_if(entries_.begin(), entries_.end(), [&](const Entry& each) { return is_settled(each); });
  }

  void choose_elite() {
    std::vector<Fitness> fitnesses;
    fitnesses.reserve(entries_.size());
    for (const Entry& entry : entries_) fitnesses.push_back(entry.fitness);
    const auto quartile = fitnesses.begin() + size() / 4;
    std::nth_element(fitnesses.begin(), quartile, fitnesses.end());
    elite_ = *quartile;
  }

  double equality_tolerance_;
  Limits limits_;
  PointSet points_;
  std::vector<Entry> entries_;
  PendingPoints pending_;
  Sizes sizes_;
  Eigen::Index settled_ = 0;
  Eigen::Index oldest_ = 0;  // The entries are overwritten in a ring.
  Fitness elite_;            // What is better than this stays for another lap.
  Fitness best_;
  Eigen::VectorXd best_point_;
  double worst_value_ = -infinity;
  std::int64_t evaluations_ = 0;
  std::int64_t best_at_ = 0;
  std::int64_t recoveries_ = 0;  // Failed points that gave a value when tried again,
  std::int64_t relapses_ = 0;    // and that did not.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
