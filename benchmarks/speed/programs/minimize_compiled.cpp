// The README's program through the header of the default call alone, with evenstep::compiled.
#ifndef EVENSTEP_COMPILED
#define EVENSTEP_COMPILED
#endif

#include <evenstep/minimize.hpp>
#include <iostream>

int main() {
  const auto sphere = [](const Eigen::VectorXd& x) { return x.squaredNorm(); };
  std::cout << evenstep::minimize(sphere, evenstep::Domain::box({-2, -2}, {2, 2}));
  return 0;
}
