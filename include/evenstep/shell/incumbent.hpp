#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/shell/outcomes.hpp>

namespace evenstep::detail {

/// What a search under noise has made of one point.
struct NoisyEstimate {
  Eigen::VectorXd x{};
  Outcome outcome{};
  double value = 0;
  double error = 0;
  std::int64_t restart = 0;

  void state(Archive& archive) {
    archive.resizable(x);
    outcome_state(archive, outcome);
    archive(value, error, restart);
  }
};

/// The point that a run would give as its result now.
class Incumbent {
 public:
  Incumbent(const Eigen::VectorXd& start, double equality_tolerance)
      : equality_tolerance_(equality_tolerance), x_(start) {}

  /// One that has seen nothing.
  [[nodiscard]] Incumbent blank() const { return {x_, equality_tolerance_}; }

  [[nodiscard]] double equality_tolerance() const { return equality_tolerance_; }
  [[nodiscard]] bool seen() const { return seen_; }
  [[nodiscard]] const Eigen::VectorXd& x() const { return x_; }
  /// The total.
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  [[nodiscard]] bool feasible() const { return violation_ == 0; }
  [[nodiscard]] Fitness fitness() const { return {violation_, comparable(value_)}; }
  [[nodiscard]] bool usable() const { return std::isfinite(value_) && feasible(); }
  /// Whether the value is at or below the target; for an estimate, with three standard errors to spare.
  [[nodiscard]] bool reaches(double target) const { return usable() && value_ + 3 * error_ <= target; }

  /// Takes this evaluated point if it is better, and says whether it was.
  bool consider(const double* point, const Outcome& outcome) {
    const Fitness offered = Fitness::of(outcome, equality_tolerance_);
    if (estimated_ || (seen_ && !(offered < fitness()))) return false;
    take(point, outcome, total(outcome), offered.violation);
    return true;
  }

  /// The same for the best of several points, in a run whose outcomes are numbers alone.
  bool consider(const double* points, const ConstVectorMap& values) {
    if (estimated_) return false;
    Eigen::Index best = seen_ ? -1 : 0;
    double least = comparable(value_);
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      best = values[i] < least ? i : best;
      least = values[i] < least ? values[i] : least;
    }
    if (best < 0) return false;
    std::copy_n(points + best * x_.size(), x_.size(), x_.data());
    outcome_.value = value_ = values[best];
    return seen_ = true;
  }

  /// Takes the latest estimate of the optimum on a noisy objective, from repeated evaluations of one point.
  /// From then on no single draw counts. An estimate from an earlier restart gives way only while the latest
  /// is better: a young search can pass through a good point and leave it again.
  void estimate(const double* point, std::span<const Outcome> repeats, std::int64_t restart) {
    double count = 0;
    double mean = 0;
    double squares = 0;
    for (const Outcome& repeat : repeats) {
      const double value = total(repeat);
      if (!std::isfinite(value)) continue;
      const double change = value - mean;  // Welford's update.
      mean += change / ++count;
      squares += change * (value - mean);
      blend(repeat, 1 / count);
    }
    if (count == 0 || violation(average_, equality_tolerance_) > 0) return;
    squares_ = noise_memory * squares_ + squares;
    freedom_ = noise_memory * freedom_ + count - 1;
    if (estimated_ && restart != restart_) earlier_ = NoisyEstimate{x_, outcome_, value_, error_, restart_};
    if (earlier_ && !(mean < earlier_->value)) return take(*earlier_);
    const double error = freedom_ >= least_freedom ? std::sqrt(squares_ / freedom_ / count) : infinity;
    take({ConstVectorMap(point, x_.size()), average_, mean, error, restart});
  }

  /// Takes another's estimate if that is better, and says whether it was.
  bool adopt(const Incumbent& other) {
    if (!other.estimated_ || (estimated_ && !(other.value_ < value_))) return false;
    take({other.x_, other.outcome_, other.value_, other.error_, other.restart_});
    squares_ = other.squares_;
    freedom_ = other.freedom_;
    return true;
  }

  /// Says that values are noisy, so that no single one reaches a target.
  void distrust() { error_ = estimated_ ? error_ : infinity; }

  void state(Archive& archive) {
    archive(x_, value_, violation_, seen_, estimated_, error_, squares_, freedom_, restart_);
    archive.since(4, earlier_);
    archive.check(!earlier_ || earlier_->x.size() == x_.size());
    if (archive.version() >= 2) return outcome_state(archive, outcome_);
    outcome_ = {value_};
    archive.resizable(outcome_.constraints);
  }

 private:
  /// Two or three repeats say little about the noise, so its variance is pooled over generations, each of
  /// which counts this much less than the next. It is trusted from this many degrees of freedom.
  static constexpr double noise_memory = 0.9;
  static constexpr double least_freedom = 5;

  void take(const double* point, const Outcome& outcome, double value, double broken) {
    std::copy_n(point, x_.size(), x_.data());
    outcome_ = outcome;
    value_ = value;
    violation_ = broken;
    seen_ = true;
  }

  void take(const NoisyEstimate& estimate) {
    take(estimate.x.data(), estimate.outcome, estimate.value, 0);
    error_ = estimate.error;
    restart_ = estimate.restart;
    estimated_ = true;
  }

  /// Moves the average toward an outcome by this share.
  void blend(const Outcome& outcome, double share) {
    if (share == 1) average_ = outcome;
    average_.value += share * (outcome.value - average_.value);
    for (Values Outcome::*vector : outcome_vectors) {
      Values& mean = average_.*vector;
      for (Eigen::Index k = 0; k < mean.size(); ++k) {
        if (std::isfinite(mean[k])) mean[k] += share * ((outcome.*vector)[k] - mean[k]);
      }
    }
  }

  double equality_tolerance_;
  Eigen::VectorXd x_;
  double value_ = not_a_number;
  Outcome outcome_{not_a_number};
  double violation_ = 0;
  bool seen_ = false;
  bool estimated_ = false;
  double error_ = 0;
  double squares_ = 0;
  double freedom_ = 0;
  std::int64_t restart_ = 0;
  std::optional<NoisyEstimate> earlier_;  // The result as the latest restart began.
  Outcome average_;                       // Scratch.
};

}  // namespace evenstep::detail
