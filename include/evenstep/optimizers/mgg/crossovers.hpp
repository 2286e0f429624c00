#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/errors.hpp>
#include <evenstep/core/integers.hpp>

namespace evenstep {

/// The extended normal distribution crossover. It has n + 2 parents and a population of 15·n by default.
struct Endx {
  /// The deviation along the line of the two main parents, as a share of their distance.
  double alpha = 0.434;
  /// The deviation along each other parent's offset. By default 0.35/√(parents - 3).
  std::optional<double> beta{};
};

/// The unimodal normal distribution crossover. It has 3 parents, and a population of 10·n by default.
struct Undx {
  /// The deviation along the line of the two main parents, as a share of their distance.
  double alpha = 0.5;
  /// The deviation across that line, as a share of the third parent's distance from it. By default 0.35/√n.
  std::optional<double> beta{};
};

/// The simplex crossover. It has n + 1 parents and a population of 20·n by default.
struct Spx {
  /// The factor by which the parents' simplex is enlarged. By default √(parents + 1), which keeps the
  /// variance.
  std::optional<double> alpha{};
};

template <typename C>
concept Crossover = std::same_as<C, Endx> || std::same_as<C, Undx> || std::same_as<C, Spx>;

// Equation numbers are those of Kimura and Matsumura (2006). Each `cross` takes one point of the sampler for
// each child, and may overwrite the parents and the points.
namespace detail {

/// A crossover's settings, with the defaults filled in.
struct Mating {
  std::string_view name;
  Eigen::Index parents;
  Eigen::Index usual_population;
  Eigen::Index coordinates;  ///< Of the sampler.
  bool normal;
  double alpha;
  double beta = 0;

  void check() const {
    require(alpha > 0 && alpha <= 1e3, "Mgg: crossover.alpha = ", alpha, " must be above 0 and at most 1000");
    require(beta >= 0 && beta <= 1e3, "Mgg: crossover.beta = ", beta, " must be from 0 to 1000");
  }

  void state(Archive& archive) const {
    archive.expect("crossover", name);
    archive.expect("parents", parents);
    archive.expect("crossover.alpha", alpha);
    archive.expect("crossover.beta", beta);
  }
};

inline Mating mating(const Endx& endx, Eigen::Index n, std::optional<Count> parents) {
  const Eigen::Index m = checked_size("Mgg", "parents", parents, n + 2, 2);
  // With one other parent there is no offset from their mean, so the second term goes.
  const bool others = m > 3;
  const double beta = others ? 0.35 / std::sqrt(static_cast<double>(m - 3)) : 0;
  return {"Endx", m, 15 * n, others ? m - 1 : 1, true, endx.alpha, endx.beta.value_or(beta)};
}

/// Equations 9 to 12.
template <Dense Matrix>
void cross(const Endx& /*endx*/, const Mating& with, Matrix& p, Matrix& draws, Matrix& children) {
  const Eigen::Index others = with.coordinates - 1;
  for (Eigen::Index i = 0; i < p.rows(); ++i) {
    const double d = p(i, 1) - p(i, 0);
    p(i, 0) += d / 2;
    p(i, 1) = with.alpha * d;
    auto offsets = p.row(i).segment(2, others).array();
    if (others > 0) offsets = with.beta * (offsets - offsets.mean());
  }
  children.noalias() = p.middleCols(1, with.coordinates) * draws;
  children.colwise() += p.col(0);
}

inline Mating mating(const Undx& undx, Eigen::Index n, std::optional<Count> parents) {
  const std::int64_t m = parents.value_or(3);
  require(m == 3, "Mgg: parents = ", m, " must be 3 for Undx");
  return {
      "Undx", 3, 10 * n, n, true, undx.alpha, undx.beta.value_or(0.35 / std::sqrt(static_cast<double>(n)))};
}

/// Equations B.1 to B.6. The reflection that takes the first axis to the line of d supplies the basis e.
template <Dense Matrix>
void cross(const Undx& /*undx*/, const Mating& with, Matrix& p, Matrix& draws, Matrix& children) {
  auto centre = p.col(0);
  auto d = p.col(1);
  auto third = p.col(2);
  d -= centre;
  third -= centre;
  centre += d / 2;
  const double length = d.stableNorm();
  if (length > 0) d /= length;
  third -= d.dot(third) * d;
  const double sign = d[0] < 0 ? -1 : 1;
  draws.row(0) *= -sign * with.alpha * length;
  draws.bottomRows(p.rows() - 1) *= with.beta * third.stableNorm();

  auto normal = d;
  normal[0] += sign;
  normal.normalize();
  for (Eigen::Index j = 0; j < children.cols(); ++j) {
    children.col(j) = centre + (draws.col(j) - 2 * normal.dot(draws.col(j)) * normal);
  }
}

inline Mating mating(const Spx& spx, Eigen::Index n, std::optional<Count> parents) {
  const Eigen::Index m = checked_size("Mgg", "parents", parents, n + 1, 2);
  return {"Spx", m, 20 * n, m - 1, false, spx.alpha.value_or(std::sqrt(static_cast<double>(m) + 1))};
}

/// Equations C.1 to C.4, unrolled: c = x_m + Σ_k r_k r_(k+1) ... r_(m-1) (x_k - x_(k+1)).
template <Dense Matrix>
void cross(const Spx& /*spx*/, const Mating& with, Matrix& p, Matrix& draws, Matrix& children) {
  const Eigen::Index last = with.parents - 1;
  for (Eigen::Index i = 0; i < p.rows(); ++i) {
    const double g = p.row(i).mean();
    for (Eigen::Index k = 0; k < last; ++k) p(i, k) = with.alpha * (p(i, k) - p(i, k + 1));
    p(i, last) = g + with.alpha * (p(i, last) - g);
  }
  draws = draws.array().log();
  for (Eigen::Index k = last; k > 0; --k) {
    draws.row(k - 1) /= static_cast<double>(k);
    if (k < last) draws.row(k - 1) += draws.row(k);
  }
  draws = draws.array().exp();
  children.noalias() = p.leftCols(last) * draws;
  children.colwise() += p.col(last);
}

}  // namespace detail
}  // namespace evenstep
