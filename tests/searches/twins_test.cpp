// The tuned models and steps, against slow and obvious versions of them.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/kriging.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>

#include "searches/bench.hpp"
#include "support/catch.hpp"

namespace twins_test {
using namespace evenstep;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd normals(Index rows, Index cols, int seed) {
  MatrixXd draws(rows, cols);
  MersenneTwister(rows, seed).normal(draws);
  return draws;
}

// Eigen's own products and decompositions would double the time to compile this folder.
MatrixXd times(const MatrixXd& a, const MatrixXd& b) { return a.lazyProduct(b); }
MatrixXd outer(const VectorXd& a, const VectorXd& b) { return times(a, b.transpose()); }

/// Of a positive definite matrix, by Gauss-Jordan elimination.
MatrixXd inverse(MatrixXd a) {
  MatrixXd b = MatrixXd::Identity(a.rows(), a.rows());
  for (Index j = 0; j < a.rows(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      const double factor = i == j ? 0 : a(i, j) / a(j, j);
      a.row(i) -= factor * a.row(j);
      b.row(i) -= factor * b.row(j);
    }
  }
  for (Index i = 0; i < a.rows(); ++i) b.row(i) /= a(i, i);
  return b;
}

bool agree(const MatrixXd& a, const MatrixXd& b, double tolerance = 1e-7) {
  return (a - b).norm() <= tolerance * b.norm();
}

/// The posterior of a Gaussian process (Rasmussen and Williams 2006, equations 2.23 and 2.24). `covariance`
/// is that of the heights, whose terms include slope_variance·d and d², with d the product of two points.
struct SlowProcess {
  VectorXd weights;
  VectorXd gradient;
  MatrixXd gradient_covariance;
  MatrixXd hessian;

  SlowProcess(const MatrixXd& points, const VectorXd& heights, const MatrixXd& covariance,
              double slope_variance)
      : weights(times(inverse(covariance), heights)),
        gradient(slope_variance * times(points, weights)),
        gradient_covariance(slope_variance * MatrixXd::Identity(points.rows(), points.rows())),
        hessian(MatrixXd::Zero(points.rows(), points.rows())) {
    gradient_covariance -=
        slope_variance * slope_variance * times(times(points, inverse(covariance)), points.transpose());
    for (Index j = 0; j < points.cols(); ++j) hessian += 2 * weights[j] * outer(points.col(j), points.col(j));
  }
};

TEST_CASE("Kriging gives the posterior of its kernel") {
  const int seed = GENERATE(range(0, 8));
  const Index n = 2 + seed % 4;
  const Index count = 1 + 3 * Index{seed};
  const MatrixXd points = normals(n, count, seed);
  const VectorXd heights = normals(count, 1, 100 + seed);
  const detail::Kriging::Prior prior{.roughness = 0.1, .noise = 0.03, .slope = 4};
  const double beta = detail::KrigingConstants{}.beta;

  const VectorXd squares = points.colwise().squaredNorm();
  MatrixXd covariance = times(points.transpose(), points);
  for (double& d : covariance.reshaped())
    d = prior.slope * prior.slope * d + d * d + prior.roughness * d * d * d +
        std::pow(prior.roughness * d * d, 2);
  covariance += beta * beta * outer(squares, squares);
  covariance += prior.noise * prior.noise * MatrixXd::Identity(count, count);
  for (Index j = 0; j < count; ++j)
    covariance(j, j) +=
        detail::KrigingConstants{}.remainder * std::pow(prior.roughness, 3) * std::pow(squares[j], 5);
  SlowProcess slow(points, heights, covariance, prior.slope * prior.slope);
  slow.hessian += 2 * beta * beta * slow.weights.dot(squares) * MatrixXd::Identity(n, n);

  const detail::Kriging kriging(points, prior);
  CHECK(agree(times(kriging.slope_weights().transpose(), heights), slow.gradient, 1e-5));
  CHECK(agree(kriging.gradient(heights), slow.gradient, 1e-5));
  CHECK(agree(kriging.gradient_covariance(), slow.gradient_covariance, 1e-5));
  CHECK(agree(kriging.hessian(heights), slow.hessian, 1e-5));
  const VectorXd s = normals(n, 1, 200 + seed);
  const VectorXd slopes = times(slow.hessian, s);
  CHECK(kriging.curvature_weights(s).dot(heights) == Approx(s.dot(slopes) / 2).epsilon(1e-5));
  CHECK(agree(times(kriging.curvature_slope_weights(s).transpose(), heights), slopes, 1e-5));
}

TEST_CASE("The trust region's step is as low as projected gradient descent gets from many starts") {
  const int seed = GENERATE(range(0, 24));
  const Index n = 1 + seed % 4;
  const MatrixXd root = normals(n, n, seed);
  const MatrixXd hessian = seed % 3 == 0 ? times(root, root.transpose()) : MatrixXd(root + root.transpose());
  const detail::SymmetricEigen eigen(hessian);
  VectorXd gradient = (seed % 5 == 0 ? 0.01 : 1) * normals(n, 1, 100 + seed);
  // Moré and Sorensen's hard case: no slope along the least curvature.
  if (seed >= 16) gradient -= gradient.dot(eigen.vectors.col(0)) * eigen.vectors.col(0);
  const auto model = [&](const VectorXd& s) {
    return s.dot(gradient) + s.dot(VectorXd(times(hessian, s))) / 2;
  };

  double least = 0;
  for (int start = 0; start < 6; ++start) {
    VectorXd s = normals(n, 1, 200 + start);
    for (int step = 0; step < 1000; ++step) {
      s -= (gradient + VectorXd(times(hessian, s))) / hessian.norm();
      s /= std::max(1.0, s.norm());
    }
    least = std::min(least, model(s));
  }
  const VectorXd step = detail::least_in_ball(eigen, gradient).first;
  CHECK(step.norm() <= 1 + 1e-12);
  // The shift is found to 2⁻¹⁰, and the value depends on its square.
  CHECK(model(step) <= (1 - 0x1p-9) * least);
}

/// The inverse Hessian of BFGS as a matrix (Nocedal and Wright 2006, equation 6.17). It starts from the
/// inverse of `diagonal`, scaled to fit the last pair.
MatrixXd slow_bfgs(const std::vector<VectorXd>& steps, const std::vector<VectorXd>& changes,
                   const VectorXd& diagonal) {
  const Index n = diagonal.size();
  const double gamma =
      steps.back().dot(diagonal.cwiseProduct(steps.back())) / steps.back().dot(changes.back());
  MatrixXd h = (gamma * diagonal.cwiseInverse()).asDiagonal();
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const double rho = 1 / steps[k].dot(changes[k]);
    const MatrixXd v = MatrixXd::Identity(n, n) - rho * outer(changes[k], steps[k]);
    h = times(times(v.transpose(), h), v) + rho * outer(steps[k], steps[k]);
  }
  return h;
}

TEST_CASE("The two loops of L-BFGS give the direction of BFGS") {
  constexpr Index n = 7;
  // It starts from equal curvatures, unless those of its stencil are far from that.
  const bool badly_scaled = GENERATE(false, true);
  VectorXd weights = VectorXd::Ones(n);
  for (Index i = 1; badly_scaled && i < n; ++i) weights[i] = 5 * weights[i - 1];
  const MatrixXd root = 0.5 * normals(n, n, 1) + MatrixXd::Identity(n, n);
  const auto f = [&](const VectorXd& x) {
    const double square = times(root, weights.cwiseProduct(x)).squaredNorm();
    return square + std::sqrt(1 + square);
  };
  detail::Matrix points;
  const auto evaluate = [&] {
    VectorXd values(points.cols());
    for (Index j = 0; j < points.cols(); ++j) values[j] = f(points.col(j));
    detail::Ranking ranking;
    ranking.assign(values.data(), values.size());
    return ranking;
  };

  searches::Bench bench(VectorXd(normals(n, 1, 2)).cwiseQuotient(weights));
  detail::Stencil& stencil = bench.diagnosis.descent.stencil;
  for (; !stencil.done(); stencil.update(evaluate())) stencil.propose(points);
  VectorXd diagonal = VectorXd::Ones(n);
  for (Index i = 0; badly_scaled && i < n; ++i) diagonal[i] = stencil.parabola(i).curvature;
  detail::Lbfgs lbfgs(bench.mapping.space(), 1);
  lbfgs.begin(bench.situation(), stencil);

  VectorXd x;
  VectorXd gradient;
  std::vector<VectorXd> steps;
  std::vector<VectorXd> changes;
  while (steps.size() < 8 && !lbfgs.done()) {
    lbfgs.propose(points);
    lbfgs.update(bench.situation(), evaluate());
    if (points.cols() != n) continue;
    // Those were forward differences, each along its own axis.
    VectorXd here = points.col(0);
    here[0] = points(0, 1);
    VectorXd slopes(n);
    for (Index i = 0; i < n; ++i) slopes[i] = (f(points.col(i)) - f(here)) / (points(i, i) - here[i]);
    if (x.size() > 0) {
      steps.emplace_back(here - x);
      changes.emplace_back(slopes - gradient);
      const VectorXd direction = -times(slow_bfgs(steps, changes, diagonal), slopes);
      lbfgs.propose(points);
      CHECK(agree((points.col(0) - here).normalized(), direction.normalized()));
    }
    x = here;
    gradient = slopes;
  }
  CHECK(steps.size() == 8);
}

}  // namespace twins_test
