// The mix of four assets that varies least. Linear rows hold in every call, so the shares always sum to one.

#include <cmath>
#include <iostream>
#include <limits>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  const Eigen::Vector4d variances(0.01, 0.01, 0.04, 0.08);
  const auto risk = [&](const Eigen::VectorXd& shares) { return variances.dot(shares.cwiseAbs2()); };

  constexpr double no_limit = std::numeric_limits<double>::infinity();
  const es::Domain domain = es::Domain::box({0, 0, 0, 0}, {1, 1, 1, 1})
                                .with_linear({{1, 1, 1, 1}}, {1}, {1})
                                .with_linear({{1, 1, 0, 0}}, {-no_limit}, {0.7});  // The first two are bonds.

  const es::Result result = es::minimize(risk, domain, {.max_evaluations = 2000});
  std::cout << result;
  return (result.x - Eigen::Vector4d(0.35, 0.35, 0.2, 0.1)).norm() < 1e-4 ? 0 : 1;
}
