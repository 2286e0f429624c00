#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/shell/moments.hpp>
#include <evenstep/shell/outcomes.hpp>
#include <evenstep/shell/penalty_term.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct LagrangianConstants {
  /// With m active constraints the search aims this many times √ln(1 + m) widths inside. More makes more
  /// points feasible, and each of them worse.
  double back_off = 0.8;
  /// It aims at least this many widths above the least value of a constraint, where |h| - ε has its kink.
  double margin = 1.5;
  /// Larger values of a constraint only say "no".
  double huge = 1e150;
  PenaltyConstants penalty{};
};

/// Ranks points by a merit: the value, and a PenaltyTerm for each constraint and equality.
///
/// Around a point on m boundaries only one sample in 2^m is feasible. So the terms keep inside, by a distance
/// that shrinks with the search, and there are feasible points next to it whenever it ends.
class Lagrangian {
 public:
  /// Forgets all that was learnt, for a search that starts afresh.
  void reset() {
    constraints_.clear();
    records_ = {};
  }

  /// Whether a constraint has been broken since the last reset. Until then the merit is the value.
  [[nodiscard]] bool binds() const { return records_.binds; }

  /// Ranks a batch, and then adapts to it.
  void rank(std::span<const Outcome> outcomes, const Sizes& sizes, double equality_tolerance,
            Eigen::Index dimension, Ranking& ranking) {
    read(outcomes, sizes);
    const Ranking::Merits news = records_.watch(outcomes, equality_tolerance);
    const double f_spread = Moments(values_).deviation();
    ranking.assign(values_.data(), values_.size());
    const double back_off = widths_inside(sizes.constraints());
    for (Eigen::Index j = 0; Constraint & constraint : constraints_) {
      const Interval limits =
          j < sizes.constraints() ? Interval{} : Interval{-equality_tolerance, equality_tolerance};
      constraint.survey(column(j), limits, f_spread);
      constraint.set_target(limits, back_off, level_across(ranking, column(j++)));
    }
    if (!binds()) return;

    merits_ = values_;
    for (Eigen::Index j = 0; const Constraint& constraint : constraints_) {
      for (Eigen::Index i = 0; i < g_.rows(); ++i) merits_[i] += constraint.cost(g_(i, j));
      ++j;
    }
    ranking.assign(merits_.data(), merits_.size(), news);
    const MeritScales scales{static_cast<double>(dimension), f_spread,
                             ranking.value_at_rank(ranking.finite() / 2) - ranking.best()};
    for (Eigen::Index j = 0; Constraint & constraint : constraints_) {
      if (constraint.term.started())
        constraint.term.adapt(column(j), constraint.target, ranking, scales, k.penalty);
      ++j;
    }
  }

  void state(Archive& archive) {
    if (archive.version() >= 3) return archive(constraints_, records_);
    Matrix old;
    archive.resizable(old);
    archive.check(old.rows() == 3 || old.cols() == 0);
    reset();
    for (Eigen::Index j = 0; j < old.cols(); ++j) {
      constraints_.push_back({.term = {.multiplier = old(0, j), .penalty = old(1, j), .side = old(2, j)}});
      records_.binds = true;
    }
  }

 private:
  static constexpr LagrangianConstants k{};

  struct Constraint {
    /// It starts once the constraint has been broken by two different amounts. Till then that may only say
    /// yes or no, and if it has ever said yes, a point that breaks it counts as a failure.
    PenaltyTerm term{};
    double first_excess = 0;
    bool met = false;
    double least = infinity;
    /// Whether it is 0 throughout the inside, as max(0, g) is.
    bool floored = false;
    Interval target{};  // Scratch.

    void survey(const PenaltyTerm::Column& column, const Interval& limits, double f_spread) {
      bool graded = false;
      for (const double g : column) {
        if (std::isnan(g)) continue;
        const double excess = limits.excess(g);
        if (first_excess == 0) first_excess = excess;
        graded = graded || (excess != 0 && excess != first_excess);
        met = met || excess == 0;
        floored = least == 0 && (g == 0 || (g > 0 && floored));
        least = std::min(least, g);
      }
      if (graded && !term.started()) term.start(column, f_spread);
    }

    /// Below the target only f tells points apart. Where that is level, a target outside would end the search
    /// there.
    void set_target(const Interval& limits, double back_off, bool f_is_level) {
      target = limits;
      if (!term.started()) return;
      if (limits.low > -infinity) {
        target.high = std::max(0.0, limits.high - k.margin * term.width);
        target.low = -target.high;
      } else if (!floored) {
        target.high = std::max(-back_off * term.width, std::min(least, 0.0) + k.margin * term.width);
        if (f_is_level) target.high = std::min(target.high, 0.0);
      }
    }

    [[nodiscard]] double cost(double g) const {
      if (std::isnan(g)) return infinity;
      if (term.started()) return term.cost(g, target);
      return met && target.excess(g) != 0 ? infinity : 0;
    }

    void state(Archive& archive) { archive(term, first_excess, met, least, floored); }
  };

  /// Merits cannot be compared between batches, so progress is a better feasible value, or since the last of
  /// those a smaller violation.
  struct Records {
    double value = infinity;
    double violation = infinity;
    bool binds = false;

    Ranking::Merits watch(std::span<const Outcome> outcomes, double equality_tolerance) {
      double best = infinity;
      double sum = 0;
      for (const Outcome& outcome : outcomes) {
        const Fitness fitness = Fitness::of(outcome, equality_tolerance);
        if (fitness.failed()) continue;
        if (fitness.violation == 0) best = std::min(best, fitness.value);
        if (fitness.violation < k.huge) sum += fitness.violation;
        binds = binds || fitness.violation > 0;
      }
      const bool gains = best < value;
      const bool closes_in = sum > 0 && sum < violation;
      value = std::min(value, best);
      if (closes_in) violation = sum;
      if (gains) violation = infinity;
      return {.progress = gains || closes_in, .conclusive = best < infinity};
    }

    void state(Archive& archive) { archive(value, violation, binds); }
  };

  [[nodiscard]] PenaltyTerm::Column column(Eigen::Index j) const { return {&g_(0, j), g_.rows()}; }

  /// Fills in the values, and a column for each constraint. That has NaN where it gives no measure.
  void read(std::span<const Outcome> outcomes, const Sizes& sizes) {
    values_.resize(std::ssize(outcomes));
    g_.setConstant(values_.size(), sizes.constraints() + sizes.equalities(), not_a_number);
    if (std::ssize(constraints_) != g_.cols()) constraints_.assign(static_cast<std::size_t>(g_.cols()), {});
    for (Eigen::Index i = 0; i < values_.size(); ++i) {
      const Outcome& outcome = outcomes[static_cast<std::size_t>(i)];
      values_[i] = total(outcome);
      if (!(values_[i] < infinity)) continue;
      for (Eigen::Index j = 0; const double g : outcome.constraints)
        g_(i, j++) = g < k.huge ? std::max(g, -k.huge) : not_a_number;
      for (Eigen::Index j = sizes.constraints(); const double h : outcome.equalities)
        g_(i, j++) = std::abs(h) < k.huge ? h : not_a_number;
    }
  }

  /// Whether most points have the value of the one before them, and another g. The few in which an integer
  /// jumps do not lead a search, and a point that is repeated shows nothing.
  static bool level_across(const Ranking& by_value, const PenaltyTerm::Column& g) {
    const Eigen::Index pairs = by_value.finite() - 1;
    Eigen::Index level = 0;
    for (Eigen::Index rank = 0; rank < pairs; ++rank) {
      const bool tied = by_value.value_at_rank(rank) == by_value.value_at_rank(rank + 1);
      if (tied && g[by_value[rank]] != g[by_value[rank + 1]]) ++level;
    }
    return level > 0 && 2 * level > pairs;
  }

  /// How far inside to keep. Constraints that face each other leave no room for that, which shows in that
  /// their pulls cancel.
  double widths_inside(Eigen::Index inequalities) {
    double active = 0;
    double apart = 0;
    merits_.setZero(values_.size());
    for (Eigen::Index j = 0; j < inequalities; ++j) {
      const double multiplier = constraints_[static_cast<std::size_t>(j)].term.multiplier;
      if (!(multiplier > 0)) continue;
      ++active;
      merits_ += multiplier * column(j);
      apart += std::pow(multiplier * Moments(column(j)).deviation(), 2);
    }
    const double together = std::pow(Moments(merits_).deviation(), 2);
    return k.back_off * std::sqrt(std::log(1 + active)) * (together < apart ? together / apart : 1);
  }

  std::vector<Constraint> constraints_;
  Records records_;
  // Scratch.
  Eigen::VectorXd values_;
  Matrix g_;
  Eigen::VectorXd merits_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
