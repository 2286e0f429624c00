// The code that depends on the width of the processor's registers. It is built for each of three widths.

#include <Eigen/Core>
#include <cmath>
#include <functional>
#include <numbers>

#include <evenstep/optimizers/cma.hpp>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace kernels_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;

TEMPLATE_TEST_CASE("The triangular kernels agree with Eigen at every shape of panel", "", double, float) {
  using Matrix = detail::MatrixOf<TestType>;
  namespace kernels = detail::kernels;
  for (Eigen::Index n = 1; n < 300; n += 1 + n / 50 * 105) {
    CAPTURE(n);
    const Eigen::Index count = 1 + 37 * n % 140;
    Matrix z(n, count);
    MersenneTwister(n, 1).normal(z);
    const Eigen::VectorX<TestType> weights = z.row(0).cwiseAbs() / count;
    Matrix c = Matrix::Identity(n, n);
    const Matrix expected = 2 * c + Matrix(z * weights.asDiagonal()).lazyProduct(z.transpose());
    kernels::update_lower<Eigen::Dynamic>(n, n, TestType(2), c.data(), z.data(), count, weights.data());
    CHECK(Matrix(c.template selfadjointView<Eigen::Lower>()).isApprox(expected));
    Matrix a;
    REQUIRE(kernels::cholesky(c, a));
    CHECK((a.isLowerTriangular() && a.lazyProduct(a.transpose()).isApprox(expected)));
    Matrix y(n, count);
    kernels::multiply_lower<Eigen::Dynamic>(n, a.data(), z.data(), count, y.data());
    CHECK(y.isApprox(a.lazyProduct(z)));
    const Matrix thin = z.leftCols(std::min(count, kernels::most_transposed));
    Matrix overlaps(thin.cols(), count);
    kernels::multiply_transposed(thin.cols(), n, count, thin.data(), z.data(), overlaps.data());
    CHECK(overlaps.isApprox(thin.transpose().lazyProduct(z)));
    const MatrixXd root = a.template cast<double>();
    const MatrixXd steps = z.template cast<double>();
    CHECK(detail::product(steps.transpose(), root).isApprox(steps.transpose().lazyProduct(root)));
    CHECK(detail::solve_lower(root, root.lazyProduct(steps)).isApprox(steps));
    CHECK(detail::solve_factored(root, root.lazyProduct(VectorXd(root.transpose().lazyProduct(steps.col(0)))))
              .isApprox(steps.col(0)));
    Eigen::VectorX<TestType> x = expected.lazyProduct(z.col(0));
    kernels::solve_factored<Eigen::Dynamic>(n, a.data(), x.data());
    CHECK(x.isApprox(z.col(0)));
    const auto weight = [&](Eigen::Index k) { return weights[k]; };
    kernels::weighted_squares<Eigen::Dynamic>(n, count, weight, std::identity(), z.data(), x.data());
    CHECK(x.isApprox(z.cwiseAbs2().lazyProduct(weights)));
    Matrix scaled = c;
    kernels::scale_lower<Eigen::Dynamic>(n, x.data(), scaled.data());
    CHECK(Matrix(scaled.template selfadjointView<Eigen::Lower>())
              .isApprox(x.asDiagonal() * expected * x.asDiagonal()));
    c(n - 1, n - 1) = 0;
    CHECK(!kernels::cholesky(c, a));
  }
}

TEST_CASE("Normal quantiles invert the distribution function, wherever they stand in their block") {
  VectorXd u(1003);
  MersenneTwister(u.size(), 1).uniform(u);
  u.head(3) << 1e-300, 1e-12, 1 - 1e-12;
  VectorXd z = u;
  detail::normal_quantiles({z.data(), 1003});
  for (Eigen::Index i = 0; i < u.size(); ++i) {
    REQUIRE(std::erfc(-z[i] / std::numbers::sqrt2) / 2 == Approx(u[i]).epsilon(1e-12));
    detail::normal_quantiles({&u[i], 1});
    REQUIRE(u[i] == z[i]);
  }
}

TEST_CASE("Cma learns a turned ellipsoid within its bounds") {
  const support::Ellipsoid ellipsoid(15, 1e4);
  Cma cma(Domain::box(VectorXd::Constant(15, -1), VectorXd::LinSpaced(15, 1, 9)));
  while (cma.evaluations() < 7000) {
    REQUIRE(cma.ask().minCoeff() >= -1);
    support::step(cma, ellipsoid);
  }
  CHECK(cma.result().value < 1e-8);
}

}  // namespace kernels_test
