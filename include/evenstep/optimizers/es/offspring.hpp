#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/samplers/source.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// One parent's offspring, drawn and selected as in Figure 1 of Brockhoff et al. (2010). It knows nothing of
/// step sizes: an offspring is a standard normal step z.
template <Sampler S>
class Offspring {
 public:
  Offspring(Eigen::Index n, Eigen::Index lambda, bool sequential, std::uint64_t seed,
            const SamplerOptions<S>& options = {})
      : lambda_(lambda),
        sequential_(sequential),
        sampler_(n, seed, options),
        z_(Matrix::Zero(n, sequential ? 1 : lambda)),
        best_z_(Eigen::VectorXd::Zero(n)) {}

  /// The next steps to evaluate: all λ, or under sequential selection one. The first may be the parent.
  const Matrix& draw(bool with_parent = false) {
    if (complete()) evaluated_ = successes_ = 0;
    sampler_.normal(z_);
    if (with_parent) z_.col(0).setZero();
    return z_;
  }

  /// Takes the values of the steps last drawn.
  void select(const Ranking& ranking, double parent_value) {
    if (evaluated_ == 0 || ranking.best() < best_value_) {
      best_z_ = z_.col(ranking[0]);
      best_value_ = ranking.best();
    }
    worst_value_ = evaluated_ == 0 ? ranking.worst() : std::max(worst_value_, ranking.worst());
    evaluated_ += ranking.size();
    successes_ += (ranking.values().array() <= parent_value).count();
    cut_short_ = sequential_ && ranking.best() < parent_value;
    // The mirror of a good step is a bad one. Kept for the next parent, it would also bias the step size.
    if (cut_short_) drop_mirror(sampler_);
  }

  [[nodiscard]] bool complete() const { return cut_short_ || evaluated_ >= lambda_; }
  [[nodiscard]] Eigen::Index lambda() const { return lambda_; }
  [[nodiscard]] Eigen::Index batch() const { return z_.cols(); }
  [[nodiscard]] Eigen::Index evaluated() const { return evaluated_; }
  /// The offspring that are no worse than the parent.
  [[nodiscard]] Eigen::Index successes() const { return successes_; }
  [[nodiscard]] const Eigen::VectorXd& best_z() const { return best_z_; }
  [[nodiscard]] double best_value() const { return best_value_; }
  [[nodiscard]] double worst_value() const { return worst_value_; }

  void state(Archive& archive) {
    archive.expect("population", lambda_);
    archive.expect("sequential", sequential_);
    archive(sampler_, z_, best_z_, best_value_, worst_value_, cut_short_);
    archive.within(evaluated_, 0, lambda_);
    archive.within(successes_, 0, lambda_);
  }

 private:
  Eigen::Index lambda_;
  bool sequential_;
  Source<S> sampler_;
  Matrix z_;
  Eigen::VectorXd best_z_;
  double best_value_ = infinity;
  double worst_value_ = infinity;
  Eigen::Index evaluated_ = 0;
  Eigen::Index successes_ = 0;
  bool cut_short_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
