#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include <evenstep/optimizers/auto/searches/cma_es.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct PolishConstants {
  /// Its claims.
  double leading_share = 1;
  double trailing_share = 0.25;
  /// It is due when the best value has stood for this many evaluations for each variable, and for this share
  /// of the run.
  double standing = 50;
  double standing_share = 0.05;
  /// Its step is log-uniform between these.
  double least_step = 0.01;
  double most_step = 0.1;
  /// It gives up after this many evaluations for each variable without a gain.
  double patience = 100;
};

/// Runs CMA-ES with a short step from a best point that no search has converged to or is working on. That may
/// be where a descent has stalled on a kink or in noise, or a lucky sample of a search that has gone
/// elsewhere.
template <Covariance C>
class Polish : public SearchDefaults {
 public:
  explicit Polish(const Situation& situation) : search_(situation) {}

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const double best = record.best().value;
    const auto age = static_cast<double>(record.best_age());
    const double known = std::min(reached_, situation.lessons.minimum);
    return best + situation.lessons.margin_at(best) < known &&
           age > k.standing * static_cast<double>(situation.dimension()) &&
           age > k.standing_share * static_cast<double>(record.evaluations());
  }

  void start(const Situation& situation) {
    const std::uint64_t seed = derive_seed(derive_seed(situation.options.seed, 5), ++runs_);
    const double step = k.most_step * std::pow(k.least_step / k.most_step, binary_fraction(seed));
    search_ = CmaEs<C>(situation);
    search_.start_closely(situation, step, seed);
    reached_ = situation.best().value;
    idle_ = 0;
    running_ = true;
  }

  void propose(Matrix& points) const { search_.propose(points); }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    search_.take(situation, outcomes);
    const double value = ranking_of(outcomes).best();
    const bool gains = value + situation.lessons.margin_at(value) < reached_;
    if (gains) reached_ = value;
    idle_ = gains ? 0 : idle_ + static_cast<double>(outcomes.size());
    running_ =
        search_.progress().restarts == 0 && idle_ < k.patience * static_cast<double>(situation.dimension());
  }

  [[nodiscard]] SearchReport progress() const {
    return {.leading_share = k.leading_share, .trailing_share = k.trailing_share, .ended = !running_};
  }

  [[nodiscard]] Snapshot snapshot() const { return search_.snapshot(); }

  void state(Archive& archive) {
    archive(running_, reached_, idle_);
    archive.counters(runs_);
    if (running_) search_.state(archive);
  }

 private:
  static constexpr PolishConstants k{};

  CmaEs<C> search_;
  bool running_ = false;
  double reached_ = infinity;
  double idle_ = 0;  // The evaluations since its last gain.
  std::int64_t runs_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
