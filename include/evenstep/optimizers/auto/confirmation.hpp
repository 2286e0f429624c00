#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/samplers/sampler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct ConfirmationConstants {
  /// The first hop. After a search that ends at a worse value, the next is shorter by this factor.
  double first_hop = 0.1;
  double shortening = 0.1;
  double most_hops = 4;
  /// Where a descent has converged, hops are first this long, in the metric that it has learnt. That makes
  /// the way back short. If one of those fails, the test begins anew.
  double quick_hop = 0.01;
  /// Two searches have ended at one value if they differ by this share of it, or are this near.
  double same_value = 1e-8;
  double same_place = 1e-8;
  /// A search that ends at that value, but over this share of its hop away, has shown a plateau.
  double widest_miss = 0.05;
  /// The product of those shares is about the chance that a plateau has gone unseen. This is small enough.
  double significance = 1e-4;
};

/// Where a search is to begin a test. With a metric, its step is a radius in that.
struct Hop {
  Origin origin;
  std::optional<Metric> metric;
};

/// The test of the best point for a strict local minimum. A search must come back there from a hop in a
/// random direction. From beside a saddle it goes on down. On a plateau it ends somewhere else, and where the
/// first one had only stalled, at another value.
///
/// The models of the trust region cannot tell. If all its points lie in a plane of symmetry, a saddle looks
/// like a minimum to them.
class Confirmation {
 public:
  explicit Confirmation(const Situation& situation, std::uint64_t seed)
      : wanted_(situation.options.stop_at_minimum && !situation.conditions.noisy && !sweeps(situation)),
        seed_(seed),
        candidate_{situation.origin.x} {}

  [[nodiscard]] bool wanted() const { return wanted_; }
  [[nodiscard]] bool under_way() const { return under_way_; }

  /// Notes that the best point has passed.
  static void confirm(const Situation& situation) {
    situation.diagnosis.confirmed = {situation.record.best_point(), situation.record.best().value};
  }

  /// Whether the run is to stop at its best point. Beside integers, a sweep must have shown their neighbours
  /// to be worse too.
  [[nodiscard]] static bool stops(const Situation& situation) {
    const Sample& confirmed = situation.diagnosis.confirmed;
    const Record& record = situation.record;
    if (!situation.options.stop_at_minimum || situation.conditions.noisy || record.best().failed() ||
        confirmed.x.size() != record.best_point().size())
      return false;
    const bool holds = is_best(situation, confirmed.value) ||
                       distance(situation.mapping.to_space(confirmed.x), situation.best().x) < k.same_place;
    return holds &&
           (!sweeps(situation) || (situation.neighbours_searched() && situation.diagnosis.conclusive));
  }

  /// Whether a value is no worse than the best feasible one.
  static bool is_best(const Situation& situation, double value) {
    const Fitness& best = situation.record.best();
    return best.violation == 0 && !best.failed() && value - best.value <= tolerance(situation, best.value);
  }

  /// Whether the search of a test need not go on.
  [[nodiscard]] bool is_back(const Situation& situation, const Sample& point) const {
    if (!under_way_ || !(point.value < infinity)) return false;
    const Sample now = as_evaluated(situation, point);
    return agrees(situation, now) && plateau_chance_ * miss(now) < k.significance;
  }

  /// Takes where a search has ended, with an infinite value if it did not converge. Returns where the next is
  /// to begin, if that is a test. The metric is that of a descent which has converged.
  std::optional<Hop> after(const Situation& situation, const Sample& end,
                           const std::optional<Metric>& metric = {}) {
    const bool was_test = std::exchange(under_way_, false);
    const bool ended_at_best = is_best(situation, end.value);
    if (!wanted_ || !(was_test || ended_at_best)) return std::nullopt;
    if (was_test) judge(situation, as_evaluated(situation, end));
    // A better point takes the candidate's place, once a search has ended there.
    const bool outdated = !is_best(situation, candidate_.value) && !is_near(situation.best().x);
    if (outdated && !ended_at_best) return std::nullopt;
    if (outdated) {
      candidate_ = situation.best();
      begin(metric.has_value());
    }
    under_way_ = hops_left_ > 0 && !passed();
    return under_way_ ? std::optional(next_hop(situation.space(), quick_ ? metric : std::nullopt))
                      : std::nullopt;
  }

  void state(Archive& archive) {
    archive(candidate_, hop_, hops_left_, plateau_chance_, under_way_, quick_);
    archive.counters(draws_);
  }

 private:
  static constexpr ConfirmationConstants k{};

  static double tolerance(const Situation& situation, double value) {
    return k.same_value * std::abs(value) + Diagnosis::deviations * situation.diagnosis.noise_at(value);
  }

  /// Whether there are real variables, and integers that sweeps move.
  static bool sweeps(const Situation& situation) {
    return situation.conditions.partly_continuous && situation.conditions.by_neighbours(situation.options);
  }

  static double distance(const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
    return (a - b).cwiseAbs().maxCoeff();
  }

  [[nodiscard]] bool passed() const { return plateau_chance_ < k.significance; }

  [[nodiscard]] bool is_near(const Eigen::VectorXd& x) const {
    return candidate_.value < infinity && distance(x, candidate_.x) < k.same_place;
  }

  [[nodiscard]] bool agrees(const Situation& situation, const Sample& end) const {
    const double difference = std::abs(end.value - candidate_.value);
    return difference < infinity && (difference <= tolerance(situation, candidate_.value) || is_near(end.x));
  }

  /// A point as it was evaluated: unfolded again from within the bounds, and with its integers whole.
  static Sample as_evaluated(const Situation& situation, const Sample& point) {
    return {situation.mapping.to_space(situation.in_domain(point.x)), point.value};
  }

  [[nodiscard]] double miss(const Sample& end) const { return distance(end.x, candidate_.x) / hop_; }

  void begin(bool quick) {
    quick_ = quick;
    hop_ = quick ? k.quick_hop : k.first_hop;
    hops_left_ = k.most_hops;
    plateau_chance_ = 1;
  }

  void judge(const Situation& situation, const Sample& end) {
    const bool agreed = agrees(situation, end);
    const bool came_back = miss(end) <= k.widest_miss && situation.same_integers(end.x, candidate_.x);
    --hops_left_;
    if (quick_ && !(agreed && came_back)) {
      begin(false);
    } else if (!agreed) {
      hop_ *= k.shortening;
    } else if (!came_back) {
      hops_left_ = 0;  // A plateau: this candidate is tested no more.
    } else if (is_best(situation, candidate_.value) || is_near(situation.best().x)) {
      plateau_chance_ *= miss(end);
      if (passed()) confirm(situation);
    }
  }

  /// Every variable, or every axis of the metric, moves by between a half and the whole of the hop. An
  /// integer moves by at least 1.
  Hop next_hop(const Space& space, const std::optional<Metric>& metric) {
    Eigen::VectorXd move(space.dimension());
    for (Eigen::Index i = 0; i < move.size(); ++i) {
      const double u = binary_fraction(derive_seed(seed_, draws_++)) - 0.5;
      move[i] = std::max(hop_, space.gap(i, candidate_.x[i])) * (u + std::copysign(0.5, u));
    }
    if (!metric) return {{candidate_.x + move, hop_}, std::nullopt};
    move /= metric->longest();
    return {{candidate_.x + product(metric->frame, move).col(0), move.norm()}, metric};
  }

  bool wanted_;
  std::uint64_t seed_;
  Sample candidate_;
  double hop_ = k.first_hop;
  double hops_left_ = 0;
  double plateau_chance_ = 1;
  bool under_way_ = false;
  bool quick_ = false;  // It hops in the metric.
  std::int64_t draws_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
