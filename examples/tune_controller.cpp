// Tuning by simulation: the gains of a PID controller for the plant 1 / (s + 1)^3, whose actuator saturates.

#include <algorithm>
#include <cmath>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

/// The integral of time times absolute error, after the set point steps from 0 to 1.
double step_response_cost(const Eigen::VectorXd& gains) {
  constexpr double dt = 0.01;
  Eigen::Vector3d lag = Eigen::Vector3d::Zero();  // The last one is the output.
  double integral = 0;
  double cost = 0;
  for (int step = 0; step < 2000; ++step) {
    const double error = 1 - lag[2];
    const double slope = lag[1] - lag[2];
    const double drive = std::clamp(gains[0] * error + gains[1] * integral - gains[2] * slope, -3.0, 3.0);
    lag += dt * Eigen::Vector3d(drive - lag[0], lag[0] - lag[1], slope);
    integral += dt * error;
    cost += dt * (step * dt) * std::abs(error);
  }
  return cost;
}

int main() {
  const Eigen::Vector3d textbook(4.8, 2.65, 2.18);  // Ziegler and Nichols' rule for this plant.
  const auto domain = es::Domain::box({0, 0, 0}, {20, 10, 20}).starting_at(textbook);
  const es::Result tuned = es::minimize(step_response_cost, domain, {.max_evaluations = 1500});

  std::cout << "Ziegler-Nichols: gains " << textbook.transpose() << ", cost " << step_response_cost(textbook)
            << "\nTuned:           gains " << tuned.x.transpose() << ", cost " << tuned.value << '\n';
  return tuned.value < step_response_cost(textbook) / 2 ? 0 : 1;
}
