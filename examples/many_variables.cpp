// Five hundred variables: an ellipsoid whose axes differ a hundredfold. SeparableCma learns their scales in
// O(n) time for each evaluation. Where variables depend on each other, try LimitedMemoryCma in its place.

#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  constexpr int n = 500;
  const Eigen::ArrayXd weights = Eigen::pow(1e4, Eigen::ArrayXd::LinSpaced(n, 0, 1));
  const auto ellipsoid = [&](const Eigen::VectorXd& x) { return (weights * x.array().square()).sum(); };

  es::SeparableCma cma(es::Domain::around(Eigen::VectorXd::Ones(n), 0.5));
  const es::Result result = es::minimize(ellipsoid, cma, {.max_evaluations = 1'000'000, .target = 1e-6});
  std::cout << result;
  return result.reason == es::StopReason::target_reached ? 0 : 1;
}
