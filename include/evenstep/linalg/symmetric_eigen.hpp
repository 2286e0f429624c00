#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The eigenvalues of a small symmetric matrix in rising order, and its eigenvectors in columns:
/// Householder's reduction, and then QR steps with Wilkinson's shift (Golub and Van Loan, sections 8.3.1
/// to 8.3.5). Eigen's own solver would add several seconds to the compile time of every program that calls
/// minimize.
struct SymmetricEigen {
  Eigen::VectorXd values;
  Matrix vectors;

  explicit SymmetricEigen(Matrix a) : values(a.rows()), vectors(a.rows(), a.rows()) {
    const Eigen::Index n = a.rows();
    double largest = tiny;
    for (Eigen::Index i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a.data()[i]));
    for (Eigen::Index i = 0; i < a.size(); ++i) {
      a.data()[i] /= largest;
      vectors.data()[i] = i % (n + 1) == 0 ? 1 : 0;
    }
    Eigen::VectorXd beside(n);
    for (Eigen::Index k = 0; k < n; ++k) {
      values[k] = a(k, k);
      beside[k] = k + 2 < n ? reflect(a, k) : k + 1 < n ? a(k + 1, k) : 0;
    }
    diagonalize(beside);
    sort();
    for (Eigen::Index i = 0; i < n; ++i) values[i] *= largest;
  }

  /// The greatest size of an eigenvalue.
  [[nodiscard]] double greatest() const { return values.cwiseAbs().maxCoeff(); }

  /// With the size of each eigenvalue in its place, or `least` if that is more. They are then in no order.
  [[nodiscard]] SymmetricEigen convex(double least) const {
    SymmetricEigen result = *this;
    for (double& value : result.values) value = std::max(std::abs(value), least);
    return result;
  }

  /// Each eigenvector times this power of its eigenvalue.
  [[nodiscard]] Matrix scaled_vectors(double power) const {
    Matrix scaled = vectors;
    for (Eigen::Index j = 0; j < scaled.cols(); ++j) scaled.col(j) *= std::pow(values[j], power);
    return scaled;
  }

 private:
  /// Clears column k below its subdiagonal, whose new entry it returns.
  double reflect(Matrix& a, Eigen::Index k) {
    const Eigen::Index n = a.rows();
    double* const v = &a(0, k);
    double squares = 0;
    for (Eigen::Index i = k + 1; i < n; ++i) squares += v[i] * v[i];
    if (!(squares > tiny)) return 0;
    const double entry = -std::copysign(std::sqrt(squares), v[k + 1]);
    const double beta = 1 / (squares - entry * v[k + 1]);
    v[k + 1] -= entry;
    // m ← m·(I − β·v·vᵀ), on the rows from `first`.
    Eigen::VectorXd image(n);
    const auto from_the_right = [&](Matrix& m, Eigen::Index first) {
      std::fill_n(image.data(), n, 0.0);
      for (Eigen::Index j = k + 1; j < n; ++j) kernels::add_multiple(first, n, v[j], &m(0, j), image.data());
      for (Eigen::Index j = k + 1; j < n; ++j)
        kernels::add_multiple(first, n, -beta * v[j], image.data(), &m(0, j));
    };
    from_the_right(vectors, 0);
    from_the_right(a, k + 1);
    for (Eigen::Index j = k + 1; j < n; ++j) {
      double overlap = 0;
      for (Eigen::Index i = k + 1; i < n; ++i) overlap += v[i] * a(i, j);
      kernels::add_multiple(k + 1, n, -beta * overlap, v, &a(0, j));
    }
    return entry;
  }

  /// `beside[i]` couples i and i + 1. The count of steps is bounded for a matrix that is not finite.
  void diagonalize(Eigen::VectorXd& beside) {
    const auto coupled = [&](Eigen::Index i) {
      return std::abs(beside[i]) > 0x1p-53 * (std::abs(values[i]) + std::abs(values[i + 1])) + 0x1p-200;
    };
    for (Eigen::Index last = values.size() - 1, steps = 30 * values.size(); last > 0 && steps > 0;) {
      Eigen::Index first = last;
      while (first > 0 && coupled(first - 1)) --first;
      if (first == last) {
        --last;
      } else {
        chase(beside, first, last);
        --steps;
      }
    }
  }

  /// One implicit QR step on a block.
  void chase(Eigen::VectorXd& beside, Eigen::Index first, Eigen::Index last) {
    const double half = (values[last - 1] - values[last]) / 2;
    const double square = beside[last - 1] * beside[last - 1];
    const double shift =
        values[last] - square / (half + std::copysign(std::sqrt(half * half + square), half));
    double x = values[first] - shift;
    double bulge = beside[first];
    for (Eigen::Index k = first; k < last; ++k) {
      const double length = std::sqrt(x * x + bulge * bulge);
      const double c = length > 0 ? x / length : 1;
      const double s = length > 0 ? bulge / length : 0;
      if (k > first) beside[k - 1] = length;
      const double gap = values[k + 1] - values[k];
      const double moved = s * (s * gap + 2 * c * beside[k]);
      values[k] += moved;
      values[k + 1] -= moved;
      x = beside[k] = c * s * gap + (c * c - s * s) * beside[k];
      if (k + 1 < last) {
        bulge = s * beside[k + 1];
        beside[k + 1] *= c;
      }
      for (Eigen::Index i = 0; i < values.size(); ++i) {
        const double left = vectors(i, k);
        vectors(i, k) = c * left + s * vectors(i, k + 1);
        vectors(i, k + 1) = c * vectors(i, k + 1) - s * left;
      }
    }
  }

  void sort() {
    const Eigen::Index n = values.size();
    for (Eigen::Index i = 0; i < n; ++i) {
      const auto least =
          static_cast<Eigen::Index>(std::min_element(&values[i], values.data() + n) - values.data());
      std::swap(values[i], values[least]);
      if (least != i) std::swap_ranges(&vectors(0, i), &vectors(0, i) + n, &vectors(0, least));
    }
  }
};

/// The least point of g·s + sᵀH·s/2 in the unit ball: s = -(H + shift·I)⁻¹g (Moré and Sorensen 1983), with
/// the shift found by bisection. Returns both.
inline std::pair<Eigen::VectorXd, double> least_in_ball(const SymmetricEigen& hessian,
                                                        const Eigen::VectorXd& gradient) {
  const Eigen::VectorXd slopes = product(hessian.vectors.transpose(), gradient);
  const double lowest = std::min(0.0, hessian.values[0]);
  Eigen::VectorXd s(slopes.size());
  const auto squared_length_at = [&](double shift) {
    for (Eigen::Index i = 0; i < s.size(); ++i) s[i] = -slopes[i] / (hessian.values[i] - lowest + shift);
    return s.squaredNorm();
  };
  double high = gradient.norm() + 1e20 * tiny;
  double low = 0x1p-53 * high;
  if (squared_length_at(low) <= 1) high = low;
  while (high > (1 + 0x1p-10) * low) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (squared_length_at(middle) > 1 ? low : high) = middle;
  }
  // With a negative curvature the least point is on the sphere.
  const double missing = 1 - squared_length_at(high);
  if (lowest < 0) s[0] = std::copysign(std::sqrt(std::max(0.0, missing + s[0] * s[0])), s[0]);
  return {product(hessian.vectors, s), high - lowest};
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
