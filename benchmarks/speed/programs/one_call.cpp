// What the README's program uses: the whole library, and Auto.

#include <evenstep/evenstep.hpp>
#include <iostream>

int main() {
  const auto sphere = [](const Eigen::VectorXd& x) { return x.squaredNorm(); };
  std::cout << evenstep::minimize(sphere, evenstep::Domain::box({-2, -2}, {2, 2}));
  return 0;
}
