#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/samplers/source.hpp>
#include <evenstep/shell/elitist_watch.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/termination.hpp>

namespace evenstep {

template <Sampler S>
struct ElitistCmaOptions {
  Seed seed = 0;
  Tolerances tolerances{};
  SamplerOptions<S> sampler{};
};

namespace detail {

/// The covariance is kept as its lower Cholesky factor A, scaled so that the longest row has length 1. With a
/// mirroring sampler an iteration is a pair: the mirror is tried only if the first step fails.
template <Sampler S>
class ElitistCmaAlgorithm : public AlgorithmDefaults {
 public:
  using Options = ElitistCmaOptions<S>;
  static constexpr Traits traits{.name = "ElitistCma"};

  ElitistCmaAlgorithm(const Space& space, const Options& options)
      : seed_(options.seed),
        n_(checked_size(traits.name, "dimension", space.dimension(), 0, 1, max_full_dimension)),
        termination_(traits.name, options.tolerances, space, 1),
        sampler_(n_, options.seed, options.sampler),
        x_(space.start),
        sigma_(space.step),
        a_(Matrix::Identity(n_, n_)),
        row_norms_(Eigen::VectorXd::Ones(n_)),
        path_(Eigen::VectorXd::Zero(n_)),
        y_(path_),
        work_(n_) {}

  const Eigen::VectorXd& propose() {
    if (!started_) return x_;
    sampler_.normal(work_);
    y_.noalias() = a_.template triangularView<Eigen::Lower>() * work_;
    work_ = x_ + sigma_ * y_;
    return work_;
  }

  void update(const Ranking& ranking) {
    const double value = ranking.best();
    const bool level = value == value_;
    const bool success = value <= value_;
    watch_.watch(termination_, value_, value, value, 1);
    if (success) value_ = value;
    mid_iteration_ = !started_;
    if (!std::exchange(started_, true)) return;

    if (success) x_ += sigma_ * y_;
    adapt_step_size(success);
    if (success) adapt_covariance();
    sigma_ = std::clamp(sigma_, Termination::least_step, Termination::most_step);
    if (success) drop_mirror(sampler_);
    mid_iteration_ = mirror_next_ = is_mirrored(sampler_) && !success && !mirror_next_;

    // On a plateau the step grows to find its edge, which is not divergence.
    if (!level) termination_.watch_spread(x_, sigma_ * row_norms_);
  }

  [[nodiscard]] bool mid_iteration() const { return mid_iteration_; }
  [[nodiscard]] static Eigen::Index proposed() { return 1; }
  [[nodiscard]] static Eigen::Index population() { return 1; }
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return termination_.reason(); }
  [[nodiscard]] Snapshot snapshot() const { return {x_, sigma_, 1 / a_.diagonal().minCoeff()}; }
  [[nodiscard]] const Eigen::VectorXd& mean() const { return x_; }
  [[nodiscard]] double sigma() const { return sigma_; }
  [[nodiscard]] Matrix covariance() const { return a_ * a_.transpose(); }

  void state(Archive& archive) {
    archive.expect("seed", seed_);
    archive(termination_, watch_, sampler_, x_, value_, sigma_, success_rate_, a_, row_norms_, path_, y_,
            started_, mirror_next_);
  }

 private:
  static constexpr double target_rate = 2.0 / 11;

  void adapt_step_size(bool success) {
    const double damping = 1 + static_cast<double>(n_) / 2;
    success_rate_ += ((success ? 1 : 0) - success_rate_) / 12;
    sigma_ *= std::exp((success_rate_ - target_rate) / (damping * (1 - target_rate)));
  }

  void adapt_covariance() {
    const auto n = static_cast<double>(n_);
    const double c_c = 2 / (n + 2);
    const double c_cov = 2 / (n * n + 6);
    // While most steps succeed, σ is far too small, and the path would stretch the covariance in its place.
    const bool stalled = success_rate_ >= 0.44;
    path_ = (1 - c_c) * path_ + (stalled ? 0 : std::sqrt(c_c * (2 - c_c))) * y_;
    const double kept = 1 - c_cov + (stalled ? c_cov * c_c * (2 - c_c) : 0);
    work_ = std::sqrt(c_cov / kept) * path_;
    add_outer_product();

    row_norms_ = a_.rowwise().norm();
    const double longest = row_norms_.maxCoeff();
    a_ /= longest;
    row_norms_ /= longest;
    path_ /= longest * std::sqrt(kept);
    sigma_ *= longest * std::sqrt(kept);
    if (a_.diagonal().minCoeff() < thinnest) {
      a_.diagonal() = a_.diagonal().cwiseMax(thinnest);
      termination_.stop(StopReason::ill_conditioned);
    }
  }

  /// A Aᵀ += work workᵀ, by Givens rotations. Eigen's own update allocates.
  void add_outer_product() {
    for (Eigen::Index j = 0; j < n_; ++j) {
      const double length = std::sqrt(a_(j, j) * a_(j, j) + work_[j] * work_[j]);
      const double cosine = a_(j, j) / length;
      const double sine = work_[j] / length;
      for (Eigen::Index i = j; i < n_; ++i) {
        const double entry = a_(i, j);
        a_(i, j) = cosine * entry + sine * work_[i];
        work_[i] = cosine * work_[i] - sine * entry;
      }
    }
  }

  static constexpr double thinnest = 1e-15;

  std::uint64_t seed_;
  Eigen::Index n_;
  Termination termination_;
  ElitistWatch watch_;
  Source<S> sampler_;
  Eigen::VectorXd x_;
  double value_ = infinity;
  double sigma_;
  double success_rate_ = target_rate;
  Matrix a_;
  Eigen::VectorXd row_norms_;
  Eigen::VectorXd path_;
  Eigen::VectorXd y_;
  bool started_ = false;
  bool mirror_next_ = false;
  bool mid_iteration_ = false;
  Eigen::VectorXd work_;
};

}  // namespace detail

/// The (1+1)-CMA-ES of Igel, Suttorp and Hansen (2006). It evaluates one point at a time.
template <Sampler S = Sobol>
class ElitistCma : public detail::OptimizerOf<detail::ElitistCmaAlgorithm<S>> {
 public:
  explicit ElitistCma(const Domain& domain, const ElitistCmaOptions<S>& options = {})
      : detail::OptimizerOf<detail::ElitistCmaAlgorithm<S>>(domain, options) {}

  /// The parent.
  [[nodiscard]] Eigen::VectorXd mean() const { return this->mean_in_domain(this->algorithm().mean()); }
  /// The step size: an offspring has the covariance sigma()² · covariance().
  [[nodiscard]] double sigma() const { return this->algorithm().sigma() * this->unit(); }
  [[nodiscard]] Eigen::MatrixXd covariance() const {
    return this->covariance_in_domain(this->algorithm().covariance());
  }
};

}  // namespace evenstep
