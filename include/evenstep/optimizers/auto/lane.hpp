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
  explicit Lane(AnySearch search) : search_(std::move(search)), progress_(search_->progress()) {}

  [[nodiscard]] const AnySearch& search() const { return search_; }
  [[nodiscard]] const SearchReport& progress() const { return progress_; }
  [[nodiscard]] bool started() const { return started_; }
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
  std::vector<bool> collect(std::span<const Outcome> outcomes) {
    std::vector<bool> own(outcomes.size());
    for (std::size_t k = 0; k < slots_.size(); ++k) {
      if (slots_[k] < 0) continue;
      const auto place = static_cast<std::size_t>(std::exchange(slots_[k], waiting));
      if (place >= outcomes.size()) continue;
      answer(k, outcomes[place]);
      own[place] = true;
    }
    return own;
  }

  [[nodiscard]] bool answered() const {
    return !slots_.empty() &&
           std::all_of(slots_.begin(), slots_.end(), [](Eigen::Index slot) { return slot == known; });
  }

  /// Gives the search its outcomes, and gets its next points. It pays for them only if it `led`.
  void advance(const Situation& situation, bool led) {
    for (const Outcome& outcome : outcomes_) {
      best_ = std::min(best_, Standing::of(outcome, situation.options.equality_tolerance));
    }
    const double share = situation.record.best() < best_ ? progress_.trailing_share : progress_.leading_share;
    if (led) spent_ += static_cast<double>(outcomes_.size()) / share;
    search_->take(situation, outcomes_);
    fetch(situation);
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
      archive.within(slots_[k], known, max_population(1));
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

  [[nodiscard]] const double* point(std::size_t k) const {
    return points_.data() + static_cast<Eigen::Index>(k) * points_.rows();
  }

  void answer(std::size_t k, const Outcome& outcome) {
    slots_[k] = known;
    outcomes_[k] = outcome;
  }

  void fetch(const Situation& situation) {
    progress_ = search_->progress();
    Matrix proposals;
    if (!progress_.ended) search_->propose(proposals);
    points_.resize(situation.mapping.domain().dimension(), proposals.cols());
    situation.mapping.to_domain(proposals.data(), proposals.cols(), points_.data());
    situation.mapping.restore_start(proposals.data(), proposals.cols(), points_.data());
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
