// One parent and few offspring, for one smooth basin that is evaluated a point at a time.
// The problem is Fermat's: the point with the least total distance to the corners of a triangle.

#include <cmath>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

double total_distance(const Eigen::VectorXd& x) {
  return x.norm() + (x - Eigen::Vector2d(4, 0)).norm() + (x - Eigen::Vector2d(0, 3)).norm();
}

int main() {
  const auto domain = es::Domain::around({2, 2}, 1);
  const double least = std::sqrt(25 + 12 * std::sqrt(3));
  const auto solve = [&](const char* name, auto optimizer) {
    const es::Result result = es::minimize(total_distance, optimizer, {.target = least + 1e-9});
    std::cout << name << ": " << result.x.transpose() << " in " << result.evaluations << " evaluations\n";
    return result.reason == es::StopReason::target_reached;
  };

  const bool elitist = solve("(1+1)-CMA-ES", es::ElitistCma(domain));
  // Each second offspring mirrors the first, and a generation ends as soon as one beats its parent.
  const bool mirrored = solve("(1,4)-ES, mirrored and sequential",
                              es::Es<es::Mirrored<es::Sobol>>(domain, {.population = 4, .sequential = true}));
  return elitist && mirrored ? 0 : 1;
}
