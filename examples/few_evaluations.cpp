// Only a hundred evaluations: BREDA beside two baselines, on Booth's function, whose minimum is 0 at (1, 3).
// BREDA assumes a family of functions, and tries the minimum of one that ranks the points as seen so far.

#include <cmath>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

double booth(const Eigen::VectorXd& x) {
  return std::pow(x[0] + 2 * x[1] - 7, 2) + std::pow(2 * x[0] + x[1] - 5, 2);
}

int main() {
  const auto domain = es::Domain::box({-10, -10}, {10, 10});
  const auto best_of = [](const char* name, auto optimizer) {
    const double value = es::minimize(booth, optimizer, {.max_evaluations = 100}).value;
    std::cout << name << value << '\n';
    return value;
  };

  best_of("Random search  ", es::RandomSearch(domain));
  best_of("Hooke-Jeeves   ", es::HookeJeeves(domain));
  return best_of("BREDA          ", es::Breda<es::Sobol, es::Quadratics>(domain)) < 1e-4 ? 0 : 1;
}
