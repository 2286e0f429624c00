// Whole-number and real variables together: the number of turns of a coil, and its radius.

#include <cmath>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  // Wheeler's formula should give 50 microhenries for a coil 2 inches long, with a radius near 1 inch.
  const auto misfit = [](const Eigen::VectorXd& x) {
    const double inductance = std::pow(x[0] * x[1], 2) / (9 * x[1] + 20);
    return std::pow(inductance - 50, 2) + 100 * std::pow(x[1] - 1, 2);
  };
  const auto domain = es::Domain::box({1, 0.2}, {100, 3}).with_integers({0});
  const es::Result result = es::minimize(misfit, domain, {.max_evaluations = 10'000});
  std::cout << result;
  return result.x[0] == 38 ? 0 : 1;
}
