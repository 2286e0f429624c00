// A slow objective on eight threads, each of which gets its next point as soon as it is free. Without
// `asynchronous`, they wait for each other, and the run repeats bit for bit.

#include <chrono>
#include <iostream>
#include <thread>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  // Several threads call it at once, so it must not change shared data.
  const auto simulation = [](const Eigen::VectorXd& x) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return (x.array() - 1).square().sum();
  };
  const auto domain = es::Domain::box({-5, -5, -5}, {5, 5, 5});
  const es::Result result =
      es::minimize(simulation, domain, {.target = 1e-8, .threads = 8, .asynchronous = true});
  std::cout << result;
  return result.reason == es::StopReason::target_reached ? 0 : 1;
}
