#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/surrogate.hpp>
#include <evenstep/optimizers/cma.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct SurrogateCmaOptions {
  Seed seed = 0;
  std::optional<Count> population{};
  Eigen::Index batch = 1;
  bool surrogate = true;
  bool noisy = false;
};

/// lq-CMA-ES (Hansen 2019). A generation is evaluated in parts, the most promising offspring first. Once the
/// surrogate ranks the latest points well, it ranks the whole generation, and the rest is never evaluated.
///
/// Fits are paid for from an allowance of time, which is counted rather than clocked so that runs repeat.
/// While that is spent, and with more than 20 variables, this is plain CMA-ES.
template <Deferred = void>
class SurrogateCma : public AlgorithmDefaults {
  using Strategy = Cma<>::Algorithm;

 public:
  using Options = SurrogateCmaOptions;
  static constexpr Traits traits{.name = "SurrogateCma", .integers = true, .injection = true};

  SurrogateCma(const Space& space, const Options& options)
      : cma_(space, {.seed = options.seed, .population = options.population, .noisy = options.noisy}),
        batch_(options.batch),
        allowance_(first_allowance(space.dimension(), cma_.population())) {
    if (!options.surrogate || options.noisy || space.dimension() > 20 || cma_.population() <= batch_) return;
    surrogate_.emplace(space.dimension(), cma_.population());
    offspring_.setZero(space.dimension(), cma_.population());
    values_.setZero(cma_.population());
    queue_.setZero(cma_.population());
  }

  const Matrix& propose() {
    if (!surrogate_) return cma_.propose();
    if (evaluated_ == 0) {
      offspring_ = cma_.propose();
      std::iota(queue_.begin(), queue_.end(), 0);
      part_ = population();
      if (surrogate_->ready() && allowance_ > 0) {
        forecast();
        set_part(1 + population() / 50);
      }
    }
    proposals_.resize(offspring_.rows(), part_);
    for (Eigen::Index k = 0; k < part_; ++k) proposals_.col(k) = offspring_.col(queue_[evaluated_ + k]);
    return proposals_;
  }

  void update(const Ranking& ranking) {
    if (!surrogate_) return cma_.update(ranking);
    for (Eigen::Index k = 0; k < part_; ++k, ++evaluated_) {
      values_[queue_[evaluated_]] = ranking.value(k);
      since_failure_ = ranking.value(k) < infinity ? since_failure_ + 1 : 0;
      surrogate_->add(offspring_.col(queue_[evaluated_]), ranking.value(k));
    }
    allowance_ += 500 * static_cast<double>(part_);
    if (evaluated_ < population()) {
      const Surrogate<>::Forecast model = forecast();
      // The model knows nothing of where the objective fails, so near a failure it ranks no point.
      if (!(model.agreement >= 0.85) || since_failure_ < 3 * population())
        return set_part((evaluated_ + 1) / 2);
      // Shifted to the best true value, so that the stopping rules see the objective and not the model.
      double best = infinity;
      for (const Eigen::Index k : queue_.head(evaluated_)) best = std::min(best, values_[k]);
      values_ = (model.values.array() - model.values.minCoeff()) + best;
    }
    ranking_.assign(values_.data(), values_.size());
    cma_.update(ranking_);
    evaluated_ = 0;
  }

  void recentre(const Eigen::VectorXd& point, double value, Approach step) {
    if (evaluated_ == 0) cma_.recentre(point, value, step);
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const { return cma_.stop_reason(); }
  [[nodiscard]] Eigen::Index population() const { return cma_.population(); }
  [[nodiscard]] Eigen::Index proposed() const { return surrogate_ ? part_ : cma_.proposed(); }
  [[nodiscard]] Eigen::Index repeats() const { return cma_.repeats(); }
  [[nodiscard]] bool mid_iteration() const { return evaluated_ > 0; }
  [[nodiscard]] Snapshot snapshot() const { return cma_.snapshot(); }

  void state(Archive& archive) {
    archive(cma_);
    if (!surrogate_) return;
    archive(*surrogate_, allowance_, offspring_, values_, queue_);
    archive.within(evaluated_, 0, population() - 1);
    archive.within(part_, 1, evaluated_ == 0 ? population() : population() - evaluated_);
    archive.since(2, since_failure_);
    archive.check(queue_.minCoeff() >= 0 && queue_.maxCoeff() < population());
  }

 private:
  /// It shrinks as restarts double the population, so that all of them together stay within a bound.
  static double first_allowance(Eigen::Index n, Eigen::Index population) {
    return 2e7 * static_cast<double>(n) *
           std::sqrt(static_cast<double>(default_population(n)) / static_cast<double>(population));
  }

  void set_part(Eigen::Index least) {
    part_ = std::min<Eigen::Index>(round_up(least, batch_), population() - evaluated_);
  }

  /// Fits the surrogate, and puts the offspring that wait in the order that it predicts.
  Surrogate<>::Forecast forecast() {
    allowance_ -= surrogate_->work();
    const Eigen::Index latest =
        std::clamp<Eigen::Index>(std::min(6 * evaluated_ / 5, 3 * population() / 4), 15, 60);
    Surrogate<>::Forecast model =
        surrogate_->forecast(cma_.mean(), cma_.sigma() * cma_.covariance().root(), offspring_, latest);
    std::sort(queue_.begin() + evaluated_, queue_.end(), [&](Eigen::Index a, Eigen::Index b) {
      return std::pair(model.values[a], a) < std::pair(model.values[b], b);
    });
    return model;
  }

  Strategy cma_;
  Eigen::Index batch_;
  double allowance_;  // In nanoseconds, roughly.
  std::optional<Surrogate<>> surrogate_;
  Matrix offspring_;
  Eigen::VectorXd values_;
  Eigen::VectorX<Eigen::Index> queue_;  // The offspring, in the order of their evaluation.
  Eigen::Index evaluated_ = 0;
  Eigen::Index part_ = 1;
  std::int64_t since_failure_ = std::int64_t{1} << 40;
  Matrix proposals_;
  Ranking ranking_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
