// One run of a simulation gives the value, the constraints and an equality together, as an Outcome.
// The lightest tube, clamped at one end, that carries a load and rings at a given frequency.

#include <cmath>
#include <iostream>
#include <numbers>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

struct Tube {
  double mass;       // kg
  double stress;     // Pa
  double frequency;  // Hz
};

Tube simulate(double radius, double wall) {
  using std::numbers::pi;
  constexpr double length = 1;
  constexpr double density = 2700;
  constexpr double modulus = 70e9;
  constexpr double load = 500;
  const double area = 2 * pi * radius * wall;
  const double inertia = pi * std::pow(radius, 3) * wall;
  return {.mass = density * area * length,
          .stress = load * length * radius / inertia,
          .frequency = 0.56 / (length * length) * std::sqrt(modulus * inertia / (density * area))};
}

int main() {
  const auto design = [](const Eigen::VectorXd& x) {
    const Tube tube = simulate(x[0], x[1]);
    // Each is in its own units: they need no scaling.
    return es::Outcome{.value = tube.mass,
                       .constraints = {tube.stress - 150e6, x[0] / x[1] - 60},
                       .equalities = {tube.frequency - 50}};
  };
  const es::Domain domain = es::Domain::box({0.005, 0.0005}, {0.1, 0.01});

  const es::Result result =
      es::minimize(design, domain, {.max_evaluations = 5000}, {.equality_tolerance = 1e-4});
  std::cout << result;
  // The frequency sets the radius, and the stress then sets the wall.
  const double radius = 50 / 0.56 / std::sqrt(70e9 / 2700 / 2);
  return result.usable() && std::abs(result.value - 2 * 2700 * 500 / 150e6 / radius) < 1e-4 ? 0 : 1;
}
