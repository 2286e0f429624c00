#include <Eigen/Core>
#include <cmath>
#include <vector>

#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/arrivals.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/surrogate.hpp>
#include <evenstep/optimizers/auto/searches/integers/differences.hpp>
#include <evenstep/shell/mapping.hpp>

#include "support/catch.hpp"
#include "support/problems.hpp"

namespace models_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE(
    "The small eigensolver gives orthonormal vectors that diagonalize, also with equal and tiny "
    "eigenvalues") {
  for (Eigen::Index n = 1; n <= 24; ++n) {
    const support::Ellipsoid turned(n, 1);
    VectorXd values = VectorXd::LinSpaced(n, -1, 3);
    if (n % 3 == 0) values = values.array().round();
    if (n % 3 == 1) values = 1e-200 * Eigen::pow(1e4, values.array());
    const MatrixXd a = MatrixXd(turned.root.transpose() * values.asDiagonal()).lazyProduct(turned.root);
    const detail::SymmetricEigen eigen(a);
    const double size = values.cwiseAbs().maxCoeff();
    CHECK((eigen.values - values).cwiseAbs().maxCoeff() <= 1e-13 * size);
    CHECK(eigen.vectors.transpose().lazyProduct(eigen.vectors).isIdentity(1e-13));
    CHECK((a.lazyProduct(eigen.vectors) - eigen.vectors * eigen.values.asDiagonal()).cwiseAbs().maxCoeff() <=
          1e-13 * size);
  }
}

TEST_CASE("The surrogate is exact on a quadratic, and no help on noise") {
  const support::Ellipsoid ellipsoid(3, 1e3);
  MatrixXd points(3, 25);
  MersenneTwister(3, 1).normal(points);
  detail::Surrogate exact(3, 7);
  detail::Surrogate noise(3, 7);
  for (Eigen::Index i = 0; i < 20; ++i) {
    exact.add(points.col(i), ellipsoid(points.col(i)));
    noise.add(points.col(i), std::sin(1e6 * points(0, i)));
  }
  const auto forecast = [&](const detail::Surrogate& surrogate) {
    return surrogate.forecast(VectorXd::Ones(3), 2 * MatrixXd::Identity(3, 3), points.rightCols(2), 20);
  };
  CHECK(forecast(exact).agreement == 1);
  CHECK(forecast(exact).values[1] - forecast(exact).values[0] ==
        Approx(ellipsoid(points.col(24)) - ellipsoid(points.col(23))));
  CHECK(forecast(noise).agreement < 0.85);
}

TEST_CASE("Stored arrivals with more constraints than the run has are refused") {
  const auto load_into_run_with_one = [](const Outcome& outcome, bool as_repeat) {
    detail::Sizes sizes;
    sizes.admit(Outcome{.constraints = {0.5}});
    detail::Arrivals arrivals;
    as_repeat ? arrivals.repeats.push_back(outcome) : arrivals.add(VectorXd::Zero(2), outcome, 4);
    detail::Archive saved;
    arrivals.state(saved, 2, sizes);
    detail::Archive loaded(saved.bytes());
    detail::Arrivals().state(loaded, 2, sizes);
  };
  const bool as_repeat = GENERATE(false, true);
  CHECK_NOTHROW(load_into_run_with_one({.constraints = {0.5}}, as_repeat));
  CHECK_THROWS(load_into_run_with_one({.constraints = {1, 2, 3}}, as_repeat));
}

TEST_CASE("Differences leave out the pairs of axes just where every output is a sum of their terms") {
  const double coupling = GENERATE(0.0, 0.5);
  const auto design = [&](const VectorXd& x) {
    return Outcome{x.squaredNorm(), {x.sum() + coupling * x[0] * x[3]}};
  };
  const detail::Mapping mapping(Domain::around(VectorXd::Zero(6), 1), {});
  detail::Sizes sizes;
  sizes.admit(design(VectorXd::Zero(6)));
  detail::Differences model(mapping.space(), {sizes, 0}, VectorXd::Ones(6));
  Eigen::Index count = 0;
  for (detail::Matrix points; !model.done(); count += points.cols()) {
    points = model.points();
    std::vector<Outcome> outcomes;
    for (Eigen::Index j = 0; j < points.cols(); ++j) outcomes.push_back(design(points.col(j)));
    model.take(mapping.space(), outcomes, 0);
  }
  CHECK((count == 2 * 6 + 2) == (coupling == 0));
  CHECK(model.objective().hessian(2, 2) == Approx(2));
  CHECK(model.constraint(0).gradient[3] == Approx(1 + coupling));
  CHECK(model.constraint(0).hessian(0, 3) == Approx(coupling));
}

}  // namespace models_test
