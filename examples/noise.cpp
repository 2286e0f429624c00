// An objective that gives another value each time. The result is an estimate, not the luckiest draw.

#include <iostream>
#include <random>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> error;
  const auto measurement = [&](const Eigen::VectorXd& x) { return x.squaredNorm() + error(engine); };

  const es::Result result = es::minimize(measurement, es::Domain::around({3, 3, 3}, 1),
                                         {.max_evaluations = 30'000}, {.noisy = true});
  std::cout << result << "true value   " << result.x.squaredNorm() << '\n';
  return result.x.squaredNorm() < 0.05 ? 0 : 1;
}
