// Seeing what a run does: a progress line, and a trace to plot with `evenstep-bench report trace.csv`.
// On this ellipsoid, the axis ratio climbs towards 1,000 before the value falls.

#include <fstream>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  const Eigen::ArrayXd weights = Eigen::pow(1e6, Eigen::ArrayXd::LinSpaced(8, 0, 1));
  const auto ellipsoid = [&](const Eigen::VectorXd& x) { return (weights * x.array().square()).sum(); };

  std::ofstream file("trace.csv");
  es::Trace trace(file);
  es::Progress progress;
  // For one of the two, {.observer = es::Progress()} is enough.
  const auto watch = [&](const es::Iteration& iteration) {
    progress(iteration);
    trace(iteration);
  };

  es::Cma cma(es::Domain::around(Eigen::VectorXd::Ones(8), 0.5));
  const es::Result result = es::minimize(ellipsoid, cma, {.observer = watch});
  std::cout << result << "The trace is in trace.csv.\n";
  return result.value < 1e-10 && file.good() ? 0 : 1;
}
