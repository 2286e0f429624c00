// Many local minima: CMA-ES restarted with growing populations, on Rastrigin's function in ten variables.

#include <iostream>
#include <numbers>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

double rastrigin(const Eigen::VectorXd& x) {
  return (x.array().square() + 10 - 10 * (2 * std::numbers::pi * x.array()).cos()).sum();
}

int main() {
  const auto domain = es::Domain::box(Eigen::VectorXd::Constant(10, -4), Eigen::VectorXd::Constant(10, 6));
  const es::RunOptions limits{.max_evaluations = 1'000'000, .target = 1e-8};

  es::Cma once(domain);
  std::cout << "One run ends at " << es::minimize(rastrigin, once, limits).value << '\n';

  es::Restarts<es::Cma<>> restarted(domain);
  const es::Result result = es::minimize(rastrigin, restarted, limits);
  std::cout << "After " << restarted.restarts() << " restarts:\n" << result;
  return result.reason == es::StopReason::target_reached ? 0 : 1;
}
