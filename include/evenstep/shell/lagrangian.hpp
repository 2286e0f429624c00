#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/shell/outcomes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Ranks points by an augmented Lagrangian that adapts as the search goes, after Atamna, Auger and Hansen
/// (2016):
///
///     h = f + Σ (max(0, γ + ω·g)² − γ²) / 2ω
///
/// The multipliers γ move the minimum of h onto the constraints that are active, and the penalties ω give it
/// a curvature across them. No extra point is evaluated: the better half of a batch stands in for its mean.
class Lagrangian {
 public:
  /// Forgets all that was learnt, for a search that starts afresh.
  void reset() { terms_.resize(0, 0); }

  /// Ranks a batch, and then adapts to it. An equality counts as two inequalities, one on each side of its
  /// tolerance.
  void rank(std::span<const Outcome> outcomes, const Sizes& sizes, double equality_tolerance,
            Eigen::Index dimension, Ranking& ranking) {
    values_.resize(static_cast<Eigen::Index>(outcomes.size()));
    inequalities_.setConstant(sizes.constraints() + 2 * sizes.equalities(), values_.size(), not_a_number);
    for (Eigen::Index i = 0; const Outcome& outcome : outcomes) {
      double* g = inequalities_.data() + i * inequalities_.rows();
      std::copy(outcome.constraints.begin(), outcome.constraints.end(), g);
      g += sizes.constraints();
      for (const double h : outcome.equalities) {
        *g++ = h - equality_tolerance;
        *g++ = -h - equality_tolerance;
      }
      values_[i++] = total(outcome);
    }
    rank(values_, inequalities_, dimension, ranking);
  }

  void state(Archive& archive) {
    archive.resizable(terms_);
    archive.check(terms_.rows() == 3 || terms_.cols() == 0);
  }

 private:
  using Row = Eigen::Ref<const Eigen::RowVectorXd, 0, Eigen::InnerStride<>>;

  static constexpr double huge = 1e150;

  struct Scales {
    double n;
    double f_spread;
    double merit_spread;
  };

  void rank(const Eigen::VectorXd& values, const Matrix& constraints, Eigen::Index dimension,
            Ranking& ranking) {
    if (terms_.cols() != constraints.rows()) terms_.setZero(3, constraints.rows());
    merits_ = values;
    for (Eigen::Index k = 0; k < terms_.cols(); ++k) {
      if (!(penalty(k) > 0)) start(k, values, constraints.row(k));
      for (Eigen::Index i = 0; i < values.size(); ++i) merits_[i] += term(k, constraints(k, i));
    }
    ranking.assign(merits_.data(), merits_.size(), true);
    const Scales scales{static_cast<double>(dimension), spread(values.transpose()),
                        ranking.value_at_rank(ranking.size() / 2) - ranking.best()};
    if (!std::isfinite(scales.merit_spread + scales.f_spread)) return;
    for (Eigen::Index k = 0; k < terms_.cols(); ++k) {
      if (penalty(k) > 0) adapt(k, constraints.row(k), ranking, scales);
    }
  }

  double& multiplier(Eigen::Index k) { return terms_(0, k); }
  double& penalty(Eigen::Index k) { return terms_(1, k); }
  /// From -1 to 1: whether the better points have lately been inside or outside.
  double& side(Eigen::Index k) { return terms_(2, k); }

  /// The standard deviation of the finite numbers.
  static double spread(const Row& numbers) {
    double count = 0;
    double sum = 0;
    for (Eigen::Index i = 0; i < numbers.size(); ++i) {
      if (!std::isfinite(numbers[i])) continue;
      sum += numbers[i];
      ++count;
    }
    double squares = 0;
    for (Eigen::Index i = 0; i < numbers.size(); ++i) {
      if (std::isfinite(numbers[i])) squares += (numbers[i] - sum / count) * (numbers[i] - sum / count);
    }
    return count > 1 ? std::sqrt(squares / (count - 1)) : 0;
  }

  /// The first penalty makes the constraint as strong as f. It waits until the constraint varies.
  void start(Eigen::Index k, const Eigen::VectorXd& values, const Row& g) {
    const double f_spread = spread(values.transpose());
    const double g_spread = spread(g);
    if (g_spread > 0) penalty(k) = std::min((f_spread > 0 ? f_spread : 1) / g_spread / g_spread, huge);
  }

  double term(Eigen::Index k, double g) {
    if (!(g < infinity)) return infinity;
    if (!(penalty(k) > 0)) return 0;
    g = std::max(g, -multiplier(k) / penalty(k));
    return g * (multiplier(k) + penalty(k) * g / 2);
  }

  void adapt(Eigen::Index k, const Row& g, const Ranking& ranking, const Scales& scales) {
    const Eigen::Index half = (ranking.size() + 1) / 2;
    double centre = 0;
    double side_now = 0;
    for (Eigen::Index rank = 0; rank < half; ++rank) {
      centre += g[ranking[rank]] / static_cast<double>(half);
      side_now += (g[ranking[rank]] > 0 ? 1 : -1) / static_cast<double>(half);
    }
    const double width = spread(g);
    if (!std::isfinite(centre + width)) return;
    const bool active = multiplier(k) > 0 || centre > 0;
    side(k) += 0.2 * ((active ? side_now : 0) - side(k));
    multiplier(k) = std::clamp(multiplier(k) + penalty(k) * centre / 7, 0.0, huge);
    if (!active) return;

    // Far outside, the pull inward must beat the slope of f, or an f that falls fast would outrun the
    // penalty.
    if (side(k) > 0.8 && centre > width && width > 0) {
      penalty(k) = std::max(penalty(k), (2 * scales.f_spread / width - multiplier(k)) / centre);
    }
    // The penalty grows while the search keeps to one side of the boundary, or hardly feels it.
    const bool one_sided = std::abs(side(k)) > 0.8;
    const bool weak = penalty(k) * width * width < 3 * scales.merit_spread / scales.n;
    const double change = (one_sided || weak ? 0.35 : -0.14) / std::sqrt(scales.n);
    penalty(k) = std::clamp(penalty(k) * std::exp(change), 1 / huge, huge);
  }

  Matrix terms_;
  // Scratch.
  Eigen::VectorXd values_;
  Matrix inequalities_;
  Eigen::VectorXd merits_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
