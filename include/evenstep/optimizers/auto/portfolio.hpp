#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/global_search.hpp>
#include <evenstep/optimizers/auto/lane.hpp>
#include <evenstep/optimizers/auto/local_searches.hpp>
#include <evenstep/optimizers/auto/options.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Shares the evaluations between local searches and CMA-ES. The first descent goes alone, and hands its
/// point on. After that, the search that holds the best value gets the larger share.
///
/// Each search has a lane. One lane leads a batch, and the others top it up until all workers have a point.
/// Local searches need exact values of a continuous function, so noise, constraints and integers rule them
/// out.
template <Deferred = void>
class Portfolio : public AlgorithmDefaults {
 public:
  using Options = AutoOptions;
  static constexpr Traits traits{.name = "Auto", .integers = true, .constraints = true, .injection = true};

  Portfolio(const Space& space, const Options& options)
      : space_(space),
        options_(options),
        batch_(checked_size("Auto", "batch", options.batch, 1, 1, max_population(space.dimension()) / 4)),
        fillers_(space.dimension(), derive_seed(options.seed, 3)),
        best_{space.start} {
    arrange(options.noisy || (space.grid.array() != 0).any());
  }

  const Matrix& propose() {
    if (!local_) {
      globals_[0].propose(batch_points_);
      return batch_points_;
    }
    leader_ = next_leader();
    Eigen::Index size = lanes_[leader_].lent = refill(leader_).waiting();
    const Eigen::Index whole = round_up(size, batch_);
    for (std::size_t k = 0; k < lanes_.size() && size < whole; ++k) {
      if (k != leader_ && open(k)) size += lanes_[k].lent = std::min(refill(k).waiting(), whole - size);
    }
    batch_points_.resize(space_.dimension(), whole);
    Eigen::Index column = 0;
    for (const Lane& lane : lanes_) {
      if (lane.lent > 0)
        batch_points_.middleCols(column, lane.lent) = lane.points.middleCols(lane.told, lane.lent);
      column += lane.lent;
    }
    fillers_.uniform(batch_points_.rightCols(whole - size));
    space_.spread_over_region(batch_points_.rightCols(whole - size));
    return batch_points_;
  }

  void update(const Ranking& ranking) {
    if (!local_) return globals_[0].update(ranking);
    // Only the first values show that there are constraints.
    if (ranking.constrained()) return arrange(true);
    lanes_[leader_].spent += static_cast<double>(lanes_[leader_].lent) / share(leader_);
    best_.keep_better(batch_points_.col(ranking[0]), ranking.best());
    worst_ = std::max(worst_, ranking.worst());
    for (std::size_t k = 0, column = 0; k < lanes_.size(); ++k) {
      const auto first = static_cast<Eigen::Index>(column);
      column += static_cast<std::size_t>(lanes_[k].lent);
      if (lanes_[k].lent > 0 && lanes_[k].take(ranking, first)) feed(k);
    }
  }

  void recentre(const Eigen::VectorXd& point, double value, Approach step) {
    if (!local_) return globals_[0].recentre(point, value, step);
    if (step == Approach::closely) return;  // A descent has been there.
    best_ = {point, value};
    local_->start_at(best_);
    globals_.clear();
    lanes_.assign(lanes_.size(), {});
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const {
    if (!(best_.x.cwiseAbs().maxCoeff() < Termination::horizon)) return StopReason::diverged;
    if (globals_.empty() || (local_ && local_->first() && open(local))) return std::nullopt;
    const std::optional<StopReason> reason = globals_[0].status().reason;
    // CMA-ES may see nothing but a plateau around a well that the local search has been down.
    const bool level = reason == StopReason::flat || reason == StopReason::no_finite_value;
    return local_ && level && best_.value < worst_ ? StopReason::stagnated : reason;
  }

  [[nodiscard]] Eigen::Index proposed() const {
    return local_ ? batch_points_.cols() : globals_[0].status().proposed;
  }
  [[nodiscard]] Eigen::Index repeats() const { return local_ ? 0 : globals_[0].status().repeats; }

  [[nodiscard]] Eigen::Index population() const {
    return globals_.empty() ? first_population() : globals_[0].status().population;
  }

  /// CMA-ES counts as a restart where constraints bring it in.
  [[nodiscard]] std::int64_t restarts() const {
    std::int64_t count = local_ ? local_->restarts() : rearranged_;
    for (const GlobalSearch<>& search : globals_) count += search.status().restarts;
    return count;
  }

  [[nodiscard]] Snapshot snapshot() const {
    if (!local_ || (leader_ != local && !globals_.empty()))
      return globals_[local_ ? leader_ - 1 : 0].snapshot();
    return local_->descent().snapshot();
  }

  void state(Archive& archive) {
    archive.expect("batch", batch_);
    archive.expect("seed", std::uint64_t{options_.seed});
    archive.expect("noisy", options_.noisy);
    archive.expect("local_search", options_.local_search);
    archive.expect("coordinate_search", options_.coordinate_search);
    archive.expect("local_restarts", options_.local_restarts);
    archive.expect("surrogate", options_.surrogate);
    bool rearranged = rearranged_;
    bool global = !globals_.empty();
    archive(rearranged, global);
    if (archive.loading()) {
      *this = Portfolio(space_, options_);
      if (rearranged) arrange(true);
      if (global && globals_.empty()) start_globals();
    }
    for (GlobalSearch<>& search : globals_) archive(search);
    if (!local_) return;
    local_->state(space_, archive);
    archive.check(local_->first() || !globals_.empty());
    archive(fillers_, best_, worst_, found_minimum_);
    archive.within(leader_, 0, lanes_.size() - 1);
    archive.resizable(batch_points_);
    Eigen::Index lent = 0;
    for (std::size_t k = 0; k < lanes_.size(); ++k) {
      lanes_[k].state(archive, space_.dimension());
      lent += lanes_[k].lent;
      if (archive.loading() && lanes_[k].waiting() > 0) archive.check(lanes_[k].points.cols() == expected(k));
    }
    archive.check(lent <= batch_points_.cols() &&
                  (batch_points_.cols() == 0 || batch_points_.rows() == space_.dimension()));
  }

 private:
  static constexpr std::size_t local = 0;  // The lane of the local searches. Those of CMA-ES follow.

  /// The usual population, in whole batches.
  [[nodiscard]] Eigen::Index first_population() const {
    return round_up(default_population(space_.dimension()), batch_);
  }

  [[nodiscard]] bool large() const { return space_.dimension() > GlobalSearch<>::most_full_variables; }

  using Model = GlobalSearch<>::Model;
  [[nodiscard]] Model main_model() const { return large() ? Model::diagonal : Model::full; }

  void arrange(bool cma_only) {
    globals_.clear();
    if (cma_only) {
      rearranged_ = local_.has_value();
      local_.reset();
      AutoOptions plain = options_;
      plain.surrogate = false;
      globals_.emplace_back(space_, plain, main_model(), first_population());
    } else {
      local_.emplace(space_, options_);
      lanes_.resize(large() ? 3 : 2);
    }
  }

  /// CMA-ES starts at the best point, with the first step, since the descent may have ended in a poor
  /// minimum.
  void start_globals() {
    Space space = space_;
    space.start = best_.x;
    space.guessed = false;
    globals_.emplace_back(space, options_, main_model(), first_population());
    if (large()) globals_.emplace_back(space, options_, Model::low_rank, first_population());
    for (GlobalSearch<>& search : globals_) {
      if (best_.value < infinity) search.recentre(best_.x, best_.value, Approach::freely);
    }
  }

  [[nodiscard]] bool open(std::size_t lane) const { return lane != local || !local_->ended(); }

  /// The evaluations that a lane gets for each one of CMA-ES.
  [[nodiscard]] double share(std::size_t lane) const {
    if (lane != local) return !large() ? 1 : lanes_[lane].best <= lanes_[3 - lane].best ? 0.75 : 0.25;
    const bool holds_best = lanes_[local].best <= best_.value;
    if (local_->first()) return holds_best ? first_share() : 0.1;
    // After a stall the objective has kinks or steps, which are for CMA-ES until that, too, has stopped.
    if (!found_minimum_ && globals_[0].status().restarts == 0) return 0.05;
    return holds_best ? 0.7 : 0.25;
  }

  /// The first descent has the budget to itself for a while. On a kink a model still beats CMA-ES in a few
  /// variables, but not in many, and a slope that will not fall shows that there is one.
  [[nodiscard]] double first_share() const {
    const Descent<>& descent = local_->descent();
    const auto n = static_cast<double>(space_.dimension());
    const double used = static_cast<double>(descent.evaluations()) / n;
    if (n > 8 && used > 20) {
      if (descent.slope() > 0.1) return std::max(0.1, 64 / (n * n));
      // Nor does a quadratic fit values that flatten this much while the steps are still long.
      const auto* region = descent.as<TrustRegion<>>();
      if (region != nullptr && descent.slope() < 1e-10 && region->radius() > 0.1) return 0.1;
    }
    return used < (descent.as<CoordinateSearch>() != nullptr ? 200 : 100) ? infinity : 1;
  }

  [[nodiscard]] std::size_t next_leader() const {
    std::size_t leader = open(local) ? local : 1;
    for (std::size_t k = 1; k < lanes_.size(); ++k)
      leader = lanes_[k].spent < lanes_[leader].spent ? k : leader;
    return leader;
  }

  /// The lane, with points waiting in it.
  Lane& refill(std::size_t k) {
    Lane& lane = lanes_[k];
    if (lane.waiting() > 0) return lane;
    if (k != local && globals_.empty()) start_globals();
    k == local ? local_->propose(lane.points) : globals_[k - 1].propose(lane.points);
    lane.told = 0;
    return lane;
  }

  /// How many points a lane must hold while it waits.
  Eigen::Index expected(std::size_t k) {
    if (k != local) return globals_.empty() ? 0 : globals_[k - 1].status().proposed;
    Matrix points;
    local_->propose(points);
    return points.cols();
  }

  void feed(std::size_t k) {
    Lane& lane = lanes_[k];
    ranking_.assign(lane.values.data(), lane.values.size());
    if (k != local) return globals_[k - 1].update(ranking_);
    local_->update(space_, lane.points, ranking_, best_.value);
    if (!local_->ended()) return;
    if (local_->first()) {
      // After a true minimum, other minima are what is left to find, so the next descents get a head start.
      found_minimum_ = local_->descent().slope() < 1e-6;
      lane.spent = lanes_[1].spent + static_cast<double>(space_.dimension()) * (found_minimum_ ? -60 : 30);
      if (globals_.empty()) start_globals();
    }
    if (options_.local_search && options_.local_restarts) local_->restart(space_, best_);
  }

  Space space_;
  Options options_;
  Eigen::Index batch_;
  std::optional<LocalSearches<>> local_;
  std::vector<GlobalSearch<>> globals_;  // Empty until the first descent has handed over.
  bool rearranged_ = false;
  bool found_minimum_ = false;
  std::vector<Lane> lanes_;
  std::size_t leader_ = local;
  Sobol fillers_;  // For workers that no lane has a point for.
  Sample best_;
  double worst_ = -infinity;
  Matrix batch_points_;
  Ranking ranking_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
