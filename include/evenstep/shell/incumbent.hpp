#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>

namespace evenstep::detail {

using ConstVectorMap = Eigen::Map<const Eigen::VectorXd>;
using ConstMatrixMap = Eigen::Map<const Matrix>;

/// The sum of the amounts by which constraints are broken. A NaN breaks one without limit.
inline double violation(const Eigen::Ref<const Eigen::VectorXd>& constraints) {
  double sum = 0;
  for (const double g : constraints) sum += g <= 0 ? 0 : comparable(g);
  return sum;
}

/// The point that a run would give as its result now.
class Incumbent {
 public:
  explicit Incumbent(const Eigen::VectorXd& start) : x_(start) {}

  [[nodiscard]] const Eigen::VectorXd& x() const { return x_; }
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] const Eigen::VectorXd& constraints() const { return constraints_; }
  [[nodiscard]] bool usable() const { return std::isfinite(value_) && violation_ == 0; }
  /// Whether the value is at or below the target; for an estimate, with three standard errors to spare.
  [[nodiscard]] bool reaches(double target) const { return usable() && value_ + 3 * error_ <= target; }

  /// Takes the best of these evaluated points if it is better, and says whether it was.
  bool consider(const double* points, const ConstVectorMap& values, const ConstMatrixMap& constraints) {
    if (estimated_) return false;
    Eigen::Index best = -1;
    if (constraints.rows() == 0 && seen_) {
      double least = comparable(value_);
      for (Eigen::Index i = 0; i < values.size(); ++i) {
        best = values[i] < least ? i : best;
        least = values[i] < least ? values[i] : least;
      }
      if (best >= 0) value_ = least;
    } else {
      best = consider_constraints(values, constraints);
    }
    if (best < 0) return false;
    std::copy_n(points + best * x_.size(), x_.size(), x_.data());
    return true;
  }

  /// Takes the latest estimate of the optimum on a noisy objective, from repeated evaluations of one point.
  /// From then on no single draw counts. An estimate from an earlier restart gives way only to a better one.
  void estimate(const double* point, const ConstVectorMap& values, const ConstMatrixMap& constraints,
                std::int64_t restart) {
    const auto count = static_cast<double>(values.array().isFinite().count());
    const double mean = values.array().isFinite().select(values, 0).sum() / count;
    const Eigen::VectorXd mean_constraints = constraints.rowwise().mean();
    if (!std::isfinite(mean) || detail::violation(mean_constraints) > 0) return;
    // Two or three repeats say little about the noise, so its variance is pooled over generations.
    squares_ = 0.9 * squares_ + values.array().isFinite().select(values.array() - mean, 0).square().sum();
    freedom_ = 0.9 * freedom_ + count - 1;
    if (estimated_ && restart != restart_ && !(mean < value_)) return;
    std::copy_n(point, x_.size(), x_.data());
    value_ = mean;
    error_ = freedom_ >= 5 ? std::sqrt(squares_ / freedom_ / count) : infinity;
    constraints_ = mean_constraints;
    violation_ = 0;
    restart_ = restart;
    estimated_ = true;
  }

  /// Takes another's estimate if that is better, and says whether it was.
  bool adopt(const Incumbent& other) {
    if (!other.estimated_ || (estimated_ && !(other.value_ < value_))) return false;
    *this = other;
    return true;
  }

  /// Says that values are noisy, so that no single one reaches a target.
  void distrust() { error_ = estimated_ ? error_ : infinity; }

  void state(Archive& archive) {
    archive(x_, value_, violation_, seen_, estimated_, error_, squares_, freedom_, restart_);
    archive.resizable(constraints_);
  }

 private:
  Eigen::Index consider_constraints(const ConstVectorMap& values, const ConstMatrixMap& constraints) {
    const auto key = [](double value, double violation) {
      return std::tuple(comparable(value) == infinity, violation, comparable(value));
    };
    Eigen::Index best = -1;
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      const double broken = violation(constraints.col(i));
      if (seen_ && key(values[i], broken) >= key(value_, violation_)) continue;
      best = i;
      value_ = values[i];
      violation_ = broken;
      constraints_ = constraints.col(i);
      seen_ = true;
    }
    return best;
  }

  Eigen::VectorXd x_;
  double value_ = not_a_number;
  Eigen::VectorXd constraints_;
  double violation_ = 0;
  bool seen_ = false;
  bool estimated_ = false;
  double error_ = 0;
  double squares_ = 0;
  double freedom_ = 0;
  std::int64_t restart_ = 0;
};

}  // namespace evenstep::detail
