#include <Eigen/Core>
#include <random>

#include <evenstep/linalg/least_distance.hpp>

#include "support/catch.hpp"

namespace least_distance_test {
using Eigen::VectorXd;
using evenstep::detail::infinity;
using evenstep::detail::LeastDistance;
using evenstep::detail::Matrix;

TEST_CASE("The least point of a polyhedron meets the Karush-Kuhn-Tucker conditions") {
  std::mt19937_64 random(1);
  const auto uniform = [&] { return static_cast<double>(random() >> 11U) * 0x1p-52 - 1; };
  const auto pick = [&](Eigen::Index count) {
    return static_cast<Eigen::Index>(random() % static_cast<std::uint64_t>(count));
  };
  for (int trial = 0; trial < 500; ++trial) {
    const Eigen::Index n = 1 + pick(12);
    const Eigen::Index m = pick(40);
    CAPTURE(trial, n, m);
    // Many of the constraints pass through one point, and many repeat, oppose or add up earlier ones.
    const VectorXd inside = VectorXd::NullaryExpr(n, uniform);
    Matrix normals = Matrix::NullaryExpr(n, m, uniform);
    VectorXd offsets(m);
    for (Eigen::Index i = 0; i < m; ++i) {
      if (i > 0 && pick(4) == 0) normals.col(i) = uniform() * normals.col(pick(i)).normalized();
      if (i > 0 && pick(4) == 0) normals.col(i) += normals.col(pick(i)).normalized();
      normals.col(i) *= pick(20) == 0 ? 0 : std::pow(10.0, 8 * uniform());
      offsets[i] = normals.col(i).dot(inside) + (pick(2) == 0 ? 0 : normals.col(i).norm() * (1 + uniform()));
    }
    const LeastDistance least(normals, offsets);
    REQUIRE(!least.conflict);
    VectorXd balance = least.point;
    for (Eigen::Index i = 0; i < m; ++i) {
      const double room = offsets[i] - normals.col(i).dot(least.point);
      const double rounding = 1e-9 * normals.col(i).norm();
      CHECK((room >= -rounding && least.multipliers[i] >= 0 &&
             (least.multipliers[i] == 0 || room <= rounding)));
      balance += least.multipliers[i] * normals.col(i);
    }
    CHECK(balance.norm() <= 1e-9);
  }
}

TEST_CASE("An empty polyhedron names a constraint of the conflict") {
  // x >= 1, y >= 1, no limit, x + y <= 1.
  const Matrix normals{{-1, 0, 5, 1}, {0, -1, 5, 1}};
  CHECK(LeastDistance(normals, VectorXd{{-1, -1, infinity, 1}}).conflict == 3);
  CHECK(LeastDistance(normals, VectorXd{{-1, -1, infinity, 2}}).point == VectorXd{{1, 1}});
  CHECK(LeastDistance(Matrix::Zero(2, 1), VectorXd{{-1.0}}).conflict == 0);
}

TEST_CASE("A product with no columns is empty, also under a sanitizer") {
  CHECK(evenstep::detail::product(Matrix::Ones(5, 5), Matrix(5, 0)).size() == 0);
}

}  // namespace least_distance_test
