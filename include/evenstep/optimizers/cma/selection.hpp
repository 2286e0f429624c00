#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <numeric>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/ranking.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Orders the offspring of a generation: plainly, by pairs, or one at a time (Brockhoff et al. 2010).
class Selection {
 public:
  Selection(Eigen::Index population, bool sequential, bool pairwise)
      : order_(population), sequential_(sequential), pairwise_(pairwise) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  [[nodiscard]] bool sequential() const { return sequential_; }
  [[nodiscard]] bool pairwise() const { return pairwise_; }
  /// The offspring that sequential selection has seen of an unfinished generation.
  [[nodiscard]] Eigen::Index seen() const { return seen_; }
  /// The offspring that holds a rank. Sequential selection gives rank 0 only.
  [[nodiscard]] Eigen::Index operator[](Eigen::Index rank) const { return order_[rank]; }
  [[nodiscard]] double best() const { return best_; }
  [[nodiscard]] double worst() const { return worst_; }
  [[nodiscard]] double median() const { return median_; }
  /// Whether most of the generation shares the best value.
  [[nodiscard]] bool tied() const { return tied_; }

  void resize(Eigen::Index population) { order_.setZero(population); }

  /// Takes a batch whose first `skipped` columns are not offspring. Says whether the generation is over.
  bool take(const Ranking& ranking, Eigen::Index skipped) {
    if (sequential_) return take_one(ranking.best());
    const Eigen::Index size = order_.size();
    for (Eigen::Index rank = 0, place = 0; rank < size + skipped; ++rank) {
      if (ranking[rank] >= skipped) order_[place++] = ranking[rank] - skipped;
    }
    const auto value = [&](Eigen::Index rank) { return ranking.value(order_[rank] + skipped); };
    best_ = value(0);
    median_ = value(size / 2);
    worst_ = value(size - 1);
    tied_ = best_ == value(tied_percent * size / 100);
    if (pairwise_) put_pair_winners_first(ranking, skipped);
    return true;
  }

  /// Sets the value that the next offspring must beat.
  void set_parent(double value) { parent_ = value; }

  void state(Archive& archive) {
    archive.expect("sequential", sequential_);
    archive.expect("pairwise", pairwise_);
    if (!sequential_) return;
    archive.within(seen_, 0, order_.size() - 1);
    archive.within(order_[0], 0, order_.size() - 1);
    archive(parent_, best_, worst_);
  }

 private:
  /// A generation is on a plateau if this much of it shares the best value.
  static constexpr Eigen::Index tied_percent = 70;

  bool take_one(double value) {
    if (seen_ == 0 || value < best_) {
      order_[0] = seen_;
      best_ = value;
    }
    worst_ = seen_ == 0 ? value : std::max(worst_, value);
    if (++seen_ < order_.size() && !(value < parent_)) return false;
    tied_ = seen_ > 1 && best_ == worst_;
    parent_ = median_ = best_;
    seen_ = 0;
    return true;
  }

  void put_pair_winners_first(const Ranking& ranking, Eigen::Index skipped) {
    const Eigen::Index size = order_.size();
    Eigen::Index winners = 0;
    Eigen::Index losers = (size + 1) / 2;
    for (Eigen::Index rank = 0; rank < ranking.size(); ++rank) {
      const Eigen::Index own = ranking[rank] - skipped;
      if (own < 0) continue;
      const Eigen::Index other = own ^ 1;
      const bool wins = other == size || std::pair(ranking.value(own + skipped), own) <
                                             std::pair(ranking.value(other + skipped), other);
      order_[wins ? winners++ : losers++] = own;
    }
  }

  Eigen::VectorX<Eigen::Index> order_;
  bool sequential_;
  bool pairwise_;
  Eigen::Index seen_ = 0;
  double parent_ = -infinity;  // The start is not evaluated, so the first generation is seen whole.
  double best_ = infinity;
  double median_ = infinity;
  double worst_ = infinity;
  bool tied_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
