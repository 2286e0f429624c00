#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/any_search.hpp>
#include <evenstep/optimizers/auto/point_set.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A search, and its points on their way through batches that it shares with others.
class Lane {
 public:
  /// A search has all its points in a batch. One at a time, it has those that it waits for.
  enum class Wait { for_all, for_awaited };

  explicit Lane(AnySearch search) : search_(std::move(search)), progress_(search_->progress()) {}

  [[nodiscard]] const AnySearch& search() const { return search_; }
  [[nodiscard]] const SearchReport& progress() const { return progress_; }
  [[nodiscard]] bool started() const { return started_; }
  [[nodiscard]] bool under_way() const { return started_ && !progress_.ended; }
  /// Its points, each divided by its share at the time.
  [[nodiscard]] double spent() const { return spent_; }
  void set_spent(double spent) { spent_ = spent; }

  void start(const Situation& situation) {
    started_ = true;
    best_ = situation.record.best();
    search_->start(situation);
    fetch(situation);
  }

  /// Takes a search that is under way.
  void resume(AnySearch search, const Situation& situation) {
    search_ = std::move(search);
    started_ = true;
    best_ = situation.record.best();
    fetch(situation);
  }

  void notice(const Sample& sample) { search_->notice(sample); }

  /// Answers those of its points that the record holds. Returns how many.
  Eigen::Index consult(const Record& record) {
    Eigen::Index count = 0;
    for (std::size_t k = 0; k < slots_.size(); ++k) {
      const Outcome* const outcome = slots_[k] == waiting ? record.answer(point(k)) : nullptr;
      if (outcome == nullptr) continue;
      answer(k, *outcome);
      ++count;
    }
    return count;
  }

  /// Adds its waiting points to a batch until that has `most`. With `sharing`, equal points take one place.
  void lend(PointSet& batch, Eigen::Index most, bool sharing) {
    for (std::size_t k = 0; k < slots_.size(); ++k) {
      if (slots_[k] != waiting) continue;
      if (const std::optional<Eigen::Index> place = sharing ? batch.find(point(k)) : std::nullopt) {
        slots_[k] = *place;
      } else if (batch.size() < most) {
        slots_[k] = batch.add(point(k));
      }
    }
  }

  /// Takes the outcomes of the points that it lent. With none, those points wait again. Returns which places
  /// of the batch were its own.
  std::vector<bool> collect(std::span<const Outcome> outcomes, const Record& record) {
    std::vector<bool> own(outcomes.size());
    for (std::size_t k = 0; k < slots_.size(); ++k) {
      if (slots_[k] < 0) continue;
      const auto place = static_cast<std::size_t>(std::exchange(slots_[k], waiting));
      if (place >= outcomes.size()) continue;
      if (!tries_again(k, record)) answer(k, outcomes[place]);
      own[place] = true;
    }
    return own;
  }

  /// A point for one worker, in the user's units. A spare one comes with its proposal.
  struct Offer {
    Eigen::VectorXd x;
    std::optional<Eigen::VectorXd> spare{};
  };

  /// The next of the points that it waits for, which from now on counts as out; or else a spare one.
  std::optional<Offer> offer(const Situation& situation) {
    for (std::size_t k = 0; k < awaited(); ++k) {
      if (slots_[k] != waiting) continue;
      slots_[k] = out;
      return Offer{points_.col(static_cast<Eigen::Index>(k))};
    }
    std::optional<Eigen::VectorXd> spare = search_->spare(situation);
    if (!spare) return std::nullopt;
    return Offer{in_domain(situation.mapping, *spare), std::move(spare)};
  }

  /// Takes the outcome of a point that is out, or with none has it wait again: in every slot that has it, or
  /// without `sharing` in one. Says whether there was any.
  bool land(const Eigen::VectorXd& x, const Outcome* outcome, const Record& record, bool sharing) {
    bool own = false;
    for (std::size_t k = 0; k < awaited() && (sharing || !own); ++k) {
      if (slots_[k] != out || !std::equal(x.begin(), x.end(), point(k))) continue;
      own = true;
      slots_[k] = waiting;
      if (outcome != nullptr && !tries_again(k, record)) answer(k, *outcome);
    }
    return own;
  }

  void take_spare(const Situation& situation, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    note_best(situation, outcome);
    if (search_->take_spare(situation, proposal, outcome)) fetch(situation);
  }

  /// The outcomes of all its points, or of the awaited ones, if it has them.
  [[nodiscard]] std::span<const Outcome> answers(Wait wait) const {
    const std::size_t count = wait == Wait::for_all ? slots_.size() : awaited();
    const bool all =
        std::all_of(slots_.data(), slots_.data() + count, [](Eigen::Index slot) { return slot == known; });
    return {outcomes_.data(), all ? count : 0};
  }

  /// Gives the search its answers, and gets its next points. It pays for them only if it `led`.
  void advance(const Situation& situation, Wait wait, bool led) {
    const std::span<const Outcome> outcomes = answers(wait);
    for (const Outcome& outcome : outcomes) note_best(situation, outcome);
    if (led) pay(situation, outcomes.size());
    search_->take(situation, outcomes);
    fetch(situation);
  }

  /// Credits it with an outcome of its own.
  void note_best(const Situation& situation, const Outcome& outcome) {
    best_ = std::min(best_, situation.standing(outcome));
  }

  void pay(const Situation& situation, std::size_t points) {
    Standing best = situation.record.best();
    best.value += situation.lessons.margin_at(best.value);
    const double share = best < best_ ? progress_.trailing_share : progress_.leading_share;
    spent_ += static_cast<double>(points) / share;
  }

  void state(Archive& archive, const Situation& situation) {
    archive(started_, best_, spent_);
    if (!started_) return;
    search_->state(archive);
    if (archive.loading()) fetch(situation);
    archive.check(archive.count(static_cast<Eigen::Index>(slots_.size())) ==
                  static_cast<Eigen::Index>(slots_.size()));
    Sizes sizes = situation.record.sizes();
    for (std::size_t k = 0; k < slots_.size(); ++k) {
      archive.within(slots_[k], out, max_population(1));
      if (slots_[k] != known) continue;
      outcome_state(archive, outcomes_[k]);
      sizes.admit(outcomes_[k]);
    }
    archive.check(sizes.counts() == situation.record.sizes().counts());
  }

 private:
  // A slot is one of these, or else its point's place in the current batch.
  static constexpr Eigen::Index waiting = -1;
  static constexpr Eigen::Index known = -2;
  static constexpr Eigen::Index out = -3;  // On its own.

  [[nodiscard]] std::size_t awaited() const {
    return std::min(slots_.size(), static_cast<std::size_t>(progress_.awaited.value_or(points_.cols())));
  }

  /// A local search depends on each of its points, so it asks again for one that may have failed by chance.
  [[nodiscard]] bool tries_again(std::size_t k, const Record& record) const {
    return progress_.local && record.retries_pay() && record.find(point(k)) &&
           record.answer(point(k)) == nullptr;
  }

  [[nodiscard]] const double* point(std::size_t k) const {
    return points_.data() + static_cast<Eigen::Index>(k) * points_.rows();
  }

  void answer(std::size_t k, const Outcome& outcome) {
    slots_[k] = known;
    outcomes_[k] = outcome;
  }

  static Matrix in_domain(const Mapping& mapping, const Matrix& proposals) {
    Matrix points(mapping.domain().dimension(), proposals.cols());
    mapping.to_domain(proposals.data(), proposals.cols(), points.data());
    mapping.restore_start(proposals.data(), proposals.cols(), points.data());
    return points;
  }

  void fetch(const Situation& situation) {
    progress_ = search_->progress();
    Matrix proposals;
    if (!progress_.ended) search_->propose(proposals);
    points_ = in_domain(situation.mapping, proposals);
    slots_.assign(static_cast<std::size_t>(points_.cols()), waiting);
    outcomes_.resize(slots_.size());
  }

  AnySearch search_;
  SearchReport progress_;
  bool started_ = false;
  Standing best_;
  double spent_ = 0;
  Matrix points_;
  std::vector<Eigen::Index> slots_;
  std::vector<Outcome> outcomes_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
