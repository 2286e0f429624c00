#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/linalg/dense.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The first four are Hansen's.
struct SurrogateConstants {
  /// It keeps this many points for each term of a full quadratic, and takes on terms once it has the next
  /// number.
  double points_kept = 2;
  double points_needed = 1.1;
  /// This share of the points counts, the best with the next weight, and the last of them with 1.
  double share_counted = 0.75;
  double best_weight = 20;
  /// The share by which the diagonal of the normal equations is lifted.
  double ridge = 1e-11;
};

/// The global model of lq-CMA-ES (Hansen 2019): weighted least squares on the latest points. It is linear at
/// first, and takes on squares and then products as the points allow.
class Surrogate {
 public:
  Surrogate(Eigen::Index n, Eigen::Index population)
      : points_(Matrix::Zero(
            n, std::max(population,
                        static_cast<Eigen::Index>(k.points_kept * static_cast<double>(full_terms(n)))))),
        values_(Eigen::VectorXd::Zero(points_.cols())) {}

  void add(const Eigen::VectorXd& x, double value) {
    if (!std::isfinite(value)) return;
    points_.col(slot(added_)) = x;
    values_[slot(added_++)] = value;
  }

  [[nodiscard]] Eigen::Index capacity() const { return points_.cols(); }
  [[nodiscard]] Eigen::Index size() const {
    return static_cast<Eigen::Index>(std::min<std::int64_t>(added_, capacity()));
  }
  [[nodiscard]] bool ready() const { return size() > points_.rows() + 2; }

  /// About the nanoseconds that a fit takes, from measurements at n = 2 to 20.
  [[nodiscard]] double fit_time() const {
    const auto p = static_cast<double>(terms());
    return 2000 + p * (p / 8 + 4) * (static_cast<double>(size()) + p / 2);
  }

  struct Forecast {
    Eigen::VectorXd values;  ///< Up to a constant.
    /// Kendall's τ between the model and the objective, on the latest points.
    double agreement;
  };

  /// Fits in the coordinates root⁻¹·(x − mean), where root is lower triangular, and predicts for
  /// `candidates`.
  [[nodiscard]] Forecast forecast(const Eigen::VectorXd& mean, const Matrix& root, const Matrix& candidates,
                                  Eigen::Index latest) const {
    const Eigen::Index count = size();
    const Matrix known = features(points_.leftCols(count), mean, root);
    Ranking order;
    order.assign(values_.data(), count);
    const double counted =
        std::clamp(needed(terms()), k.share_counted * static_cast<double>(count), static_cast<double>(count));
    Eigen::VectorXd weights(count);
    Eigen::VectorXd weighted_heights(count);
    for (Eigen::Index rank = 0; rank < count; ++rank) {
      const double place = static_cast<double>(rank) / counted;
      const double weight = place < 1 ? std::lerp(k.best_weight, 1.0, place) : 0;
      weights[order[rank]] = weight * weight;
      weighted_heights[order[rank]] = weight * weight * (order.value_at_rank(rank) - order.best());
    }
    const Eigen::Index p = known.rows();
    Matrix normal = Matrix::Zero(p, p);
    kernels::update_lower<Eigen::Dynamic>(p, p, 1.0, normal.data(), known.data(), count, weights.data());
    for (Eigen::Index i = 0; i < p; ++i) normal(i, i) *= 1 + k.ridge;
    Forecast nothing{Eigen::VectorXd::Zero(candidates.cols()), 0};
    Matrix factor;
    if (count == 0 || !kernels::cholesky(normal, factor)) return nothing;
    const Eigen::VectorXd coefficients = solve_factored(factor, product(known, weighted_heights));
    const Eigen::VectorXd fitted = product(known.transpose(), coefficients);
    const Eigen::VectorXd values = product(features(candidates, mean, root).transpose(), coefficients);
    if (!std::isfinite(values.sum())) return nothing;
    return {values, kendall(fitted, std::min(latest, count))};
  }

  void state(Archive& archive) {
    archive(points_, values_);
    archive.counters(added_);
  }

 private:
  static constexpr SurrogateConstants k{};

  static Eigen::Index full_terms(Eigen::Index n) { return (n + 1) * (n + 2) / 2; }
  static double needed(Eigen::Index terms) { return k.points_needed * static_cast<double>(terms) + 1; }

  [[nodiscard]] Eigen::Index slot(std::int64_t number) const {
    return static_cast<Eigen::Index>(number % capacity());
  }

  [[nodiscard]] Eigen::Index terms() const {
    const Eigen::Index n = points_.rows();
    for (const Eigen::Index terms : {full_terms(n), 2 * n + 1}) {
      if (static_cast<double>(size()) >= needed(terms)) return terms;
    }
    return n + 1;
  }

  /// 1, z, and then the products of coordinates 0, 1, 2, ... apart.
  [[nodiscard]] Matrix features(const Matrix& points, const Eigen::VectorXd& mean, const Matrix& root) const {
    const Eigen::Index n = points.rows();
    const Matrix z = solve_lower(root, points.colwise() - mean);
    Matrix rows(terms(), z.cols());
    for (Eigen::Index j = 0; j < z.cols(); ++j) {
      double* entry = &rows(0, j);
      const double* const end = entry + rows.rows();
      *entry++ = 1;
      entry = std::copy_n(&z(0, j), n, entry);
      for (Eigen::Index gap = 0; entry < end; ++gap) {
        for (Eigen::Index i = gap; i < n; ++i) *entry++ = z(i, j) * z(i - gap, j);
      }
    }
    return rows;
  }

  [[nodiscard]] double kendall(const Eigen::VectorXd& fitted, Eigen::Index latest) const {
    double sum = 0;
    double pairs = 0;
    for (std::int64_t a = added_ - latest; a < added_; ++a) {
      for (std::int64_t b = a + 1; b < added_; ++b) {
        const Eigen::Index i = slot(a);
        const Eigen::Index j = slot(b);
        sum += (values_[i] < values_[j]) == (fitted[i] < fitted[j]) && values_[i] != values_[j] ? 1 : -1;
        pairs += 1;
      }
    }
    return sum / pairs;
  }

  Matrix points_;
  Eigen::VectorXd values_;
  std::int64_t added_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
