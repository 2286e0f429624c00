// Which optimizer suits your function? This program is evenstep-bench with one more function:
//
//     compare_own_function compare cma auto bobyqa --budget 500
//
// The function is the gear train of Sandgren (1990), with tooth counts that need not be whole.

#include <cmath>

#include <evenstep/bench.hpp>

namespace es = evenstep;

double ratio_error(const Eigen::VectorXd& teeth) {
  return std::abs(1 / 6.931 - teeth[0] * teeth[1] / (teeth[2] * teeth[3]));
}

int main(int argc, char** argv) {
  const es::bench::Problem gears{.name = "gear-train",
                                 .objective = ratio_error,
                                 .domain = es::Domain::box({12, 12, 12, 12}, {60, 60, 60, 60}),
                                 .optimum_value = 0};  // Leave it out if you do not know it.
  if (argc == 1) return es::bench::run({"compare", "cma", "auto"}, {gears});
  return es::bench::run(argc, argv, {gears});
}
