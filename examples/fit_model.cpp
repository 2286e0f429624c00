// Fitting a differential equation to measurements, with error bars. A drug passes from the gut into the
// blood, and is cleared from there:  gut' = -k_a·gut,  blood' = k_a·gut - k_e·blood.  Its concentration is
// blood / volume. The data are those of Boeckmann, Sheiner and Beal (1994) for theophylline: subject 1 in R's
// data set Theoph.

#include <cmath>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  const double dose = 4.02;  // mg/kg
  const Eigen::VectorXd hours{{0, 0.25, 0.57, 1.12, 2.02, 3.82, 5.1, 7.03, 9.05, 12.12, 24.37}};
  const Eigen::VectorXd measured{{0.74, 2.84, 6.57, 10.5, 9.66, 8.58, 8.36, 7.47, 6.89, 5.94, 3.28}};  // mg/L

  // Model minus data, for the parameters k_a, k_e and volume. Where measurements differ in precision, divide
  // each residual by its standard deviation.
  const auto residuals = [&](const Eigen::VectorXd& p) {
    const auto rate = [&](const Eigen::Vector2d& y) {
      return Eigen::Vector2d(-p[0] * y[0], p[0] * y[0] - p[1] * y[1]);
    };
    Eigen::Vector2d y(dose, 0);
    Eigen::VectorXd misfit(hours.size());
    for (Eigen::Index i = 0; i < hours.size(); ++i) {
      // Runge-Kutta in a fixed number of steps, which keeps the residuals smooth in p.
      const int steps = 100;
      const double h = (hours[i] - (i > 0 ? hours[i - 1] : 0)) / steps;
      for (int step = 0; step < steps; ++step) {
        const Eigen::Vector2d k1 = rate(y);
        const Eigen::Vector2d k2 = rate(y + h / 2 * k1);
        const Eigen::Vector2d k3 = rate(y + h / 2 * k2);
        y += h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(y + h * k3));
      }
      misfit[i] = y[1] / p[2] - measured[i];
    }
    return misfit;
  };

  // The box also gives each parameter its scale, so their sizes may differ as much as they like.
  const es::Domain domain = es::Domain::box({0.5, 0, 0.1}, {5, 0.5, 2});
  const es::Result fit = es::minimize(es::least_squares(residuals), domain, {}, {.stop_at_minimum = true});
  const es::Uncertainty errors = es::uncertainty(residuals, domain, fit.x);
  std::cout << fit << '\n' << errors;

  // A fit of the equation's closed form gives k_a = 1.7774 ± 0.3072.
  return std::abs(fit.x[0] - 1.7774) < 1e-3 && std::abs(errors.standard_errors[0] - 0.3072) < 1e-3 ? 0 : 1;
}
