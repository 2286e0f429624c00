// All points in, all values out: for a pool or a GPU of your own.

#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  // One point in each column.
  const auto all_at_once = [](const Eigen::MatrixXd& points) -> Eigen::VectorXd {
    return (points.array() - 1).square().colwise().sum();
  };
  const auto domain = es::Domain::box({-5, -5, -5}, {5, 5, 5});
  const es::Result result = es::minimize(es::batched(all_at_once), domain, {.target = 1e-8}, {.batch = 64});
  std::cout << result;
  return result.reason == es::StopReason::target_reached ? 0 : 1;
}
