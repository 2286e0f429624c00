// One call: Rosenbrock's valley in ten variables, whose minimum is 0 at (1, ..., 1).

#include <cmath>
#include <iostream>
#include <vector>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

double rosenbrock(const std::vector<double>& x) {
  double sum = 0;
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    sum += 100 * std::pow(x[i + 1] - x[i] * x[i], 2) + std::pow(1 - x[i], 2);
  }
  return sum;
}

int main() {
  // The step says how far from the start the minimum may be: within about two steps.
  const auto domain = es::Domain::around(std::vector<double>(10, 0.0), 0.5);
  const es::Result result = es::minimize(rosenbrock, domain, {.max_evaluations = 50'000, .target = 1e-10});
  std::cout << result;
  return (result.x.array() - 1).abs().maxCoeff() < 1e-3 ? 0 : 1;
}
