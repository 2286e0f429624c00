// Your own loop, for when the values come from elsewhere: a job queue, a GPU or an experiment.
// Himmelblau's function has four minima, each with the value 0.

#include <cmath>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

double himmelblau(double x, double y) { return std::pow(x * x + y - 11, 2) + std::pow(x + y * y - 7, 2); }

int main() {
  es::Cma cma(es::Domain::box({-5, -5}, {5, 5}), {.seed = 1});

  while (!cma.stop_reason()) {
    const auto& points = cma.ask();  // One point in each column.
    Eigen::VectorXd values(points.cols());
    for (Eigen::Index i = 0; i < points.cols(); ++i) values[i] = himmelblau(points(0, i), points(1, i));
    cma.tell(values);
  }

  std::cout << cma.result();
  return cma.result().value < 1e-8 ? 0 : 1;
}
