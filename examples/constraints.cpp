// The can that holds a litre with the least sheet metal. A point is feasible where every constraint is <= 0.

#include <cmath>
#include <iostream>
#include <numbers>
#include <vector>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  using std::numbers::pi;
  // x is the radius and the height, in cm.
  const auto area = [](const Eigen::VectorXd& x) { return 2 * pi * x[0] * (x[0] + x[1]); };
  const auto shortfall = [](const Eigen::VectorXd& x) { return std::vector{1000 - pi * x[0] * x[0] * x[1]}; };

  const es::Result result = es::minimize(es::constrained(area, shortfall), es::Domain::box({1, 1}, {20, 40}),
                                         {.max_evaluations = 4000});
  std::cout << result;
  return result.usable() && std::abs(result.x[0] - std::cbrt(500 / pi)) < 1e-3 ? 0 : 1;
}
