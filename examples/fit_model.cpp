// Fitting a model with bounds: Michaelis-Menten kinetics, rate = v_max * c / (k + c).
// The data are Treloar's (1974) for cells treated with puromycin, as in R's data set Puromycin.

#include <cmath>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  const Eigen::ArrayXd concentration{{0.02, 0.02, 0.06, 0.06, 0.11, 0.11, 0.22, 0.22, 0.56, 0.56, 1.1, 1.1}};
  const Eigen::ArrayXd rate{{76, 47, 97, 107, 123, 139, 159, 152, 191, 201, 207, 200}};

  const auto squared_error = [&](const Eigen::VectorXd& p) {
    return (p[0] * concentration / (p[1] + concentration) - rate).square().sum();
  };
  // The box also gives each parameter its scale, so their sizes may differ as much as they like.
  const es::Result fit =
      es::minimize(squared_error, es::Domain::box({0, 0}, {1000, 1}), {.max_evaluations = 2000});

  std::cout << "v_max = " << fit.x[0] << ", k = " << fit.x[1] << ", squared error = " << fit.value << '\n';
  // Gauss-Newton gives 212.68 and 0.06412.
  return std::abs(fit.x[0] - 212.68) < 0.01 && std::abs(fit.x[1] - 0.06412) < 1e-5 ? 0 : 1;
}
