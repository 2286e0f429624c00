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
  /// Two searches have ended at one value if they differ by this share of it, or are this near.
  double same_value = 1e-8;
  double same_place = 1e-8;
  /// A search that ends at that value, but over this share of its hop away, has shown a plateau.
  double widest_miss = 0.05;
  /// The product of those shares is about the chance that a plateau has gone unseen. This is small enough.
  double significance = 1e-4;
};

/// Tests the best point for a strict local minimum, with any search: it must come back there from a hop in a
/// random direction. From beside a saddle it goes on down. On a plateau it ends somewhere else, and where the
/// first one had only stalled, at another value.
class Confirmation {
 public:
  explicit Confirmation(const Situation& situation, std::uint64_t seed)
      : wanted_(
            situation.options.stop_at_minimum && !situation.conditions.noisy &&
            !(situation.conditions.partly_smooth && situation.conditions.by_neighbours(situation.options))),
        seed_(seed),
        candidate_{situation.origin.x} {}

  [[nodiscard]] bool wanted() const { return wanted_; }
  [[nodiscard]] bool under_way() const { return under_way_; }
  [[nodiscard]] std::optional<StopReason> advice() const {
    return wanted_ && plateau_chance_ < k.significance ? std::optional(StopReason::local_minimum)
                                                       : std::nullopt;
  }

  /// Whether a value is no worse than the best feasible one.
  static bool is_best(const Situation& situation, double value) {
    const Fitness& best = situation.record.best();
    return best.violation == 0 && !best.failed() && value - best.value <= tolerance(situation, best.value);
  }

  /// Takes where a search has ended, with an infinite value if it did not converge. Returns where the next is
  /// to begin, if that is a test.
  std::optional<Origin> after(const Situation& situation, const Sample& end) {
    const bool was_test = std::exchange(under_way_, false);
    if (!wanted_ || !(was_test || is_best(situation, end.value))) return std::nullopt;
    if (was_test) judge(situation, end);
    if (const Sample best = situation.best(); !is_best(situation, candidate_.value) && !is_near(best.x)) {
      if (!is_best(situation, end.value)) return std::nullopt;
      candidate_ = best;
      hop_ = k.first_hop;
      hops_left_ = k.most_hops;
      plateau_chance_ = 1;
    }
    under_way_ = hops_left_ > 0 && !advice();
    return under_way_ ? std::optional(next_hop(situation.space())) : std::nullopt;
  }

  void state(Archive& archive) {
    archive(candidate_, hop_, hops_left_, plateau_chance_, under_way_);
    archive.counters(draws_);
  }

 private:
  static constexpr ConfirmationConstants k{};

  static double tolerance(const Situation& situation, double value) {
    return k.same_value * std::abs(value) + Diagnosis::deviations * situation.diagnosis.noise_at(value);
  }

  [[nodiscard]] double distance(const Eigen::VectorXd& x) const {
    return (x - candidate_.x).cwiseAbs().maxCoeff();
  }
  [[nodiscard]] bool is_near(const Eigen::VectorXd& x) const {
    return candidate_.value < infinity && distance(x) < k.same_place;
  }

  void judge(const Situation& situation, const Sample& end) {
    // As it was evaluated: unfolded again from within the bounds, and with its integers whole.
    const Eigen::VectorXd x = situation.mapping.to_space(situation.in_domain(end.x));
    const double difference = std::abs(end.value - candidate_.value);
    const bool agrees = (difference < infinity && difference <= tolerance(situation, candidate_.value)) ||
                        (difference < infinity && is_near(x));
    const double miss = distance(x) / hop_;
    --hops_left_;
    if (!agrees) {
      hop_ *= k.shortening;
    } else if (miss > k.widest_miss || !situation.same_integers(x, candidate_.x)) {
      hops_left_ = 0;  // A plateau: this candidate is tested no more.
    } else if (is_best(situation, candidate_.value) || is_near(situation.best().x)) {
      plateau_chance_ *= miss;
    }
  }

  /// Every variable moves by between a half and the whole of the hop, and an integer by at least 1.
  Origin next_hop(const Space& space) {
    Origin origin{candidate_.x, hop_};
    for (Eigen::Index i = 0; i < origin.x.size(); ++i) {
      const double u = binary_fraction(derive_seed(seed_, draws_++)) - 0.5;
      origin.x[i] += std::max(hop_, space.gap(i, origin.x[i])) * (u + std::copysign(0.5, u));
    }
    return origin;
  }

  bool wanted_;
  std::uint64_t seed_;
  Sample candidate_;
  double hop_ = k.first_hop;
  double hops_left_ = 0;
  double plateau_chance_ = 1;
  bool under_way_ = false;
  std::int64_t draws_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
