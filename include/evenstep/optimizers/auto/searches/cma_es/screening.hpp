#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include <evenstep/core/integers.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/surrogate.hpp>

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
  /// It is tried up to this many times while each worker makes one evaluation.
  Eigen::Index tries_per_round = 4;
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
    if (can_fit()) forecast(generation, 0);
    plan_next_try(0);
  }

  /// The offspring that must have gone out for its next try, in whole batches.
  [[nodiscard]] Eigen::Index wanted() const { return std::min(round_up(next_try_, batch_), population()); }

  /// Takes the value of an offspring, of any generation. A failure by chance says nothing of its place.
  void learn(const Eigen::VectorXd& x, double value, bool fails_by_chance) {
    surrogate_.add(x, value);
    untrusted_for_ = value < infinity || fails_by_chance
                         ? untrusted_for_ - 1
                         : k.generations_after_failure * static_cast<double>(population());
  }

  /// Has the surrogate rank the generation, if a try is due and it has earned that. Says whether `values`
  /// does. So many offspring have gone out, so many have arrived, and the best of those has this value.
  bool ranks(const Generation& generation, Eigen::Index sent, Eigen::Index arrived, double best) {
    if (arrived < next_try_) return false;
    if (can_fit() && adopt(forecast(generation, std::min(sent, population())), best)) return true;
    plan_next_try(arrived);
    return false;
  }

  /// The offspring in this place of the order of evaluation.
  [[nodiscard]] Eigen::Index queued(Eigen::Index place) const {
    return queue_[static_cast<std::size_t>(place)];
  }

  [[nodiscard]] const Eigen::VectorXd& values() const { return values_; }

  void state(Archive& archive) {
    archive(surrogate_, allowance_, untrusted_for_, values_);
    for (Eigen::Index& offspring : queue_) archive.within(offspring, 0, population() - 1);
    archive.within(next_try_, 1, population());
  }

 private:
  static constexpr ScreeningConstants k{};

  [[nodiscard]] Eigen::Index population() const { return values_.size(); }
  [[nodiscard]] bool can_fit() const { return surrogate_.ready() && allowance_ > 0; }

  /// Each part is half as large as all before it.
  void plan_next_try(Eigen::Index arrived) {
    const Eigen::Index part = std::max({Eigen::Index{1}, batch_ / k.tries_per_round, (arrived + 1) / 2});
    next_try_ = allowance_ > 0 ? std::min(arrived + part, population()) : population();
  }

  /// Takes the model's values if it is trusted. They are shifted to the best true value, so that the stopping
  /// rules see the objective and not the model.
  bool adopt(const Surrogate::Forecast& model, double best) {
    if (!(model.agreement >= trusted_) || untrusted_for_ > 0) return false;
    const double least = model.values.minCoeff();
    for (Eigen::Index j = 0; j < population(); ++j) values_[j] = (model.values[j] - least) + best;
    return true;
  }

  /// Fits the surrogate, and puts the offspring that have not been `sent` in the order that it predicts.
  Surrogate::Forecast forecast(const Generation& generation, Eigen::Index sent) {
    allowance_ -= surrogate_.fit_time();
    Surrogate::Forecast model = surrogate_.forecast(generation.mean, generation.root, generation.offspring,
                                                    static_cast<Eigen::Index>(k.judged_points));
    std::vector<bool> waits(queue_.size());
    for (Eigen::Index place = sent; place < population(); ++place)
      waits[static_cast<std::size_t>(queued(place))] = true;
    Ranking order;
    order.assign(model.values.data(), population());
    auto next = queue_.begin() + sent;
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
  Eigen::Index next_try_ = 1;        // In offspring that have arrived.
  double untrusted_for_ = 0;         // In evaluations.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
