// A log of every evaluation, and a later run that builds on it.

#include <filesystem>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  // Two tones should have a beat of 3 Hz and a product of 70.
  const auto simulate = [](const Eigen::VectorXd& x) {
    return es::Outcome{.residuals = {x[1] - x[0] - 3, x[0] * x[1] - 70}};
  };
  const auto domain = es::Domain::box({0, 0}, {30, 30});
  const std::filesystem::path log = "example_log.csv";
  std::filesystem::remove(log);

  es::minimize(simulate, domain, {.max_evaluations = 5, .log = log});
  const es::Result later =
      es::minimize(simulate, domain, {.target = 1e-10, .log = log, .known = es::read_log(log, domain)});
  std::cout << later;
  std::filesystem::remove(log);

  const es::Result at_once = es::minimize(simulate, domain, {.target = 1e-10});
  return later.value <= 1e-10 && later.evaluations == at_once.evaluations - 5 ? 0 : 1;
}
