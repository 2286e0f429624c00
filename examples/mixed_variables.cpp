// A count, a choice, a number that spans decades, and names for all: the cheapest RC filter for a corner at
// 50 Hz.

#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <numbers>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

struct Capacitor {
  const char* kind;
  double farads;
  double price;
};

int main() {
  constexpr std::array<Capacitor, 4> stock{
      {{"film", 1e-7, 0.30}, {"tantalum", 4.7e-6, 2.50}, {"ceramic", 1e-8, 0.05}, {"polymer", 1e-6, 0.40}}};
  const auto chosen = [&](const Eigen::VectorXd& x) { return stock.at(static_cast<std::size_t>(x[0])); };

  // Capacitors in parallel cost money, and a large resistor adds noise.
  const auto cost = [&](const Eigen::VectorXd& x) {
    const double corner = 1 / (2 * std::numbers::pi * x[2] * x[1] * chosen(x).farads);
    return x[1] * chosen(x).price + x[2] / 1000 + 100 * std::pow(std::log(corner / 50), 2);
  };
  const auto domain = es::Domain::box({0, 1, 1}, {3, 200, 1e7})
                          .with_names({"capacitor", "count", "ohms"})
                          .with_categories({0})
                          .with_integers({1})
                          .with_logarithmic({1, 2});

  const es::Result result = es::minimize(cost, domain, {.max_evaluations = 2000});
  std::cout << result << "Take " << result.x[1] << ' ' << chosen(result.x).kind << " capacitors.\n";
  return result.x[0] == 3 && result.x[1] == 3 && std::abs(result.x[2] - 1055.4) < 1 ? 0 : 1;
}
