#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include <evenstep/core/integers.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/auto/models/surrogate.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct ScreeningConstants {
  /// Kendall's τ from which the surrogate ranks a whole generation. A restart is a sign of many minima, among
  /// which a model that is trusted too soon loses the trend.
  double trusted_agreement = 0.85;
  double trusted_after_restart = 0.93;
  /// It is judged on this many of the latest points.
  double judged_points = 15;
  /// It knows nothing of where the objective fails, so it ranks no point for this many generations after a
  /// failure.
  double generations_after_failure = 3;
  /// The nanoseconds that fits may take for each variable. They are counted rather than clocked, so that runs
  /// repeat.
  double allowance = 2e7;
};

/// The generations of lq-CMA-ES (Hansen 2019). One is evaluated in parts, the most promising offspring first.
/// Once the surrogate ranks the latest points well, it ranks the whole generation, and the rest is never
/// evaluated.
class Screening {
 public:
  /// Beyond this a fit costs more time than the allowance has.
  static constexpr Eigen::Index most_variables = 20;

  /// The allowance shrinks with each restart, so that all of them together stay within a bound.
  Screening(Eigen::Index n, Eigen::Index population, Eigen::Index batch, std::int64_t restarts)
      : batch_(batch),
        trusted_(restarts == 0 ? k.trusted_agreement : k.trusted_after_restart),
        allowance_(k.allowance * static_cast<double>(n) /
                   std::sqrt(std::exp2(static_cast<double>(restarts)))),
        surrogate_(n, population),
        values_(Eigen::VectorXd::Zero(population)),
        queue_(static_cast<std::size_t>(population)) {}

  /// The offspring, and the distribution that they come from: N(mean, root·rootᵀ).
  struct Generation {
    const Matrix& offspring;
    const Eigen::VectorXd& mean;
    Matrix root;
  };

  /// Gives the surrogate a point from elsewhere.
  void add(const Eigen::VectorXd& x, double value) { surrogate_.add(x, value); }
  [[nodiscard]] Eigen::Index capacity() const { return surrogate_.capacity(); }

  void begin(const Generation& generation) {
    std::iota(queue_.begin(), queue_.end(), 0);
    evaluated_ = 0;
    part_ = population();
    if (!can_fit()) return;
    forecast(generation);
    set_part(1);
  }

  void propose(const Matrix& offspring, Matrix& points) const {
    points.resize(offspring.rows(), part_);
    for (Eigen::Index j = 0; j < part_; ++j) points.col(j) = offspring.col(queued(evaluated_ + j));
  }

  /// Takes the values of a part. Says whether `values` now ranks the generation.
  bool take(const Generation& generation, const Ranking& ranking, bool fails_by_chance) {
    for (Eigen::Index j = 0; j < part_; ++j, ++evaluated_) {
      values_[queued(evaluated_)] = ranking.value(j);
      learn(generation.offspring.col(queued(evaluated_)), ranking.value(j), fails_by_chance);
    }
    if (evaluated_ == population()) return true;
    const Surrogate::Forecast model = forecast(generation);
    double best = infinity;
    for (Eigen::Index j = 0; j < evaluated_; ++j) best = std::min(best, values_[queued(j)]);
    if (adopt(model, best)) return true;
    set_part((evaluated_ + 1) / 2);
    return false;
  }

  /// Takes the value of an offspring, of any generation. A failure by chance says nothing of its place.
  void learn(const Eigen::VectorXd& x, double value, bool fails_by_chance) {
    surrogate_.add(x, value);
    wary_for_ = value < infinity || fails_by_chance
                    ? wary_for_ - 1
                    : k.generations_after_failure * static_cast<double>(population());
  }

  /// Has the surrogate rank the generation now, if it has earned that. Says whether `values` does.
  bool predict(const Generation& generation, double best) {
    return can_fit() && adopt(fit(generation), best);
  }

  /// The offspring in this place of the order of evaluation.
  [[nodiscard]] Eigen::Index queued(Eigen::Index place) const {
    return queue_[static_cast<std::size_t>(place)];
  }

  [[nodiscard]] const Eigen::VectorXd& values() const { return values_; }

  void state(Archive& archive) {
    archive(surrogate_, allowance_, wary_for_, values_);
    for (Eigen::Index& offspring : queue_) archive.within(offspring, 0, population() - 1);
    archive.within(evaluated_, 0, population() - 1);
    archive.within(part_, 1, population() - evaluated_);
  }

 private:
  static constexpr ScreeningConstants k{};

  [[nodiscard]] Eigen::Index population() const { return values_.size(); }
  [[nodiscard]] bool can_fit() const { return surrogate_.ready() && allowance_ > 0; }

  void set_part(Eigen::Index least) { part_ = std::min(round_up(least, batch_), population() - evaluated_); }

  /// Takes the model's values if it is trusted. They are shifted to the best true value, so that the stopping
  /// rules see the objective and not the model.
  bool adopt(const Surrogate::Forecast& model, double best) {
    if (!(model.agreement >= trusted_) || wary_for_ > 0) return false;
    const double least = model.values.minCoeff();
    for (Eigen::Index j = 0; j < population(); ++j) values_[j] = (model.values[j] - least) + best;
    return true;
  }

  Surrogate::Forecast fit(const Generation& generation) {
    allowance_ -= surrogate_.fit_time();
    return surrogate_.forecast(generation.mean, generation.root, generation.offspring,
                               static_cast<Eigen::Index>(k.judged_points));
  }

  /// Fits the surrogate, and puts the offspring that wait in the order that it predicts.
  Surrogate::Forecast forecast(const Generation& generation) {
    Surrogate::Forecast model = fit(generation);
    std::vector<bool> waits(queue_.size());
    for (Eigen::Index place = evaluated_; place < population(); ++place)
      waits[static_cast<std::size_t>(queued(place))] = true;
    Ranking order;
    order.assign(model.values.data(), population());
    auto next = queue_.begin() + evaluated_;
    for (Eigen::Index rank = 0; rank < population(); ++rank) {
      if (waits[static_cast<std::size_t>(order[rank])]) *next++ = order[rank];
    }
    return model;
  }

  Eigen::Index batch_;
  double trusted_;
  double allowance_;
  Surrogate surrogate_;
  Eigen::VectorXd values_;
  std::vector<Eigen::Index> queue_;  // The offspring, in the order of their evaluation.
  Eigen::Index evaluated_ = 0;
  Eigen::Index part_ = 1;
  double wary_for_ = 0;  // In evaluations.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
