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

/// The global model of lq-CMA-ES (Hansen 2019): weighted least squares on the latest points. It is linear at
/// first, and takes on squares and then products as the points allow.
template <Deferred = void>
class Surrogate {
 public:
  Surrogate(Eigen::Index n, Eigen::Index population)
      : points_(Matrix::Zero(n, std::max(population, 2 * full_terms(n)))),
        values_(Eigen::VectorXd::Zero(points_.cols())) {}

  static Eigen::Index full_terms(Eigen::Index n) { return (n + 1) * (n + 2) / 2; }

  void add(const Eigen::Ref<const Eigen::VectorXd>& x, double value) {
    if (!std::isfinite(value)) return;
    points_.col(slot(added_)) = x;
    values_[slot(added_++)] = value;
  }

  [[nodiscard]] Eigen::Index size() const {
    return static_cast<Eigen::Index>(std::min<std::int64_t>(added_, points_.cols()));
  }
  [[nodiscard]] bool ready() const { return size() > points_.rows() + 2; }

  /// About the nanoseconds that a fit takes.
  [[nodiscard]] double work() const {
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
    Eigen::VectorXd weights(count);
    // The worst quarter is left out, if enough points remain.
    const auto kept = static_cast<double>(std::clamp(11 * terms() / 10 + 1, 3 * count / 4, count));
    for (Eigen::Index rank = 0; rank < count; ++rank) {
      const double place = static_cast<double>(rank) / kept;
      weights[order[rank]] = place < 1 ? 20 - 19 * place : 0;
    }
    weights = weights.cwiseAbs2();
    const Eigen::Index p = known.rows();
    Matrix normal = Matrix::Zero(p, p);
    kernels::update_lower<Eigen::Dynamic>(p, p, 1.0, normal.data(), known.data(), count, weights.data());
    normal.diagonal() *= 1 + 1e-11;
    Forecast nothing{Eigen::VectorXd::Zero(candidates.cols()), 0};
    Matrix factor;
    if (!kernels::cholesky(normal, factor)) return nothing;
    const Eigen::VectorXd heights = values_.head(count).array() - order.best();
    const Eigen::VectorXd coefficients =
        solve_factored(factor, product(known, weights.cwiseProduct(heights)));
    const Eigen::VectorXd fitted = product(known.transpose(), coefficients);
    const Eigen::VectorXd values = product(features(candidates, mean, root).transpose(), coefficients);
    if (!values.allFinite()) return nothing;
    return {values, kendall(fitted, std::min(latest, count))};
  }

  void state(Archive& archive) {
    archive(points_, values_);
    archive.counters(added_);
  }

 private:
  [[nodiscard]] Eigen::Index slot(std::int64_t k) const {
    return static_cast<Eigen::Index>(k % points_.cols());
  }

  [[nodiscard]] Eigen::Index terms() const {
    const Eigen::Index n = points_.rows();
    return 10 * size() >= 11 * full_terms(n) + 10 ? full_terms(n)
           : 10 * size() >= 11 * (2 * n + 1) + 10 ? 2 * n + 1
                                                  : n + 1;
  }

  [[nodiscard]] Matrix features(const Matrix& points, const Eigen::VectorXd& mean, const Matrix& root) const {
    const Eigen::Index n = points.rows();
    const Matrix z = solve_lower(root, points.colwise() - mean);
    Matrix rows(terms(), z.cols());
    rows.row(0).setOnes();
    rows.middleRows(1, n) = z;
    for (Eigen::Index gap = 0, row = n + 1; row < terms(); row += n - gap++) {
      rows.middleRows(row, n - gap) = z.topRows(n - gap).cwiseProduct(z.bottomRows(n - gap));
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
