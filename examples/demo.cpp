// What `./dev demo` runs: a real problem with a published optimum, and then what evenly spread points save.

#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>

namespace es = evenstep;

bool solve_cluster() {
  constexpr double published = -44.326801;  // Wales and Doye, J. Phys. Chem. A 101 (1997).
  std::puts("The least energy of 13 Lennard-Jones atoms: 39 variables, and many local minima.\n");
  const auto energy = es::catalogue::make("lennard-jones", 39);
  es::Restarts<es::Cma<es::Sobol>> search(energy.domain(), {.strategy = es::RestartStrategy::bipop});
  const es::Result result = es::minimize(energy, search, {.max_evaluations = 5'000'000, .target = published});
  std::printf("  found      %.6f, in %lld evaluations and %lld restarts\n  published  %.6f\n\n", result.value,
              static_cast<long long>(result.evaluations), static_cast<long long>(search.restarts()),
              published);
  return result.reason == es::StopReason::target_reached;
}

/// The first 64 points in the unit square, as lines of text.
template <es::Sampler S>
std::vector<std::string> picture() {
  Eigen::MatrixXd points(2, 64);
  S(2).uniform(points);
  std::vector<std::string> lines(16, std::string(32, ' '));
  for (const auto& point : points.colwise()) {
    lines[static_cast<std::size_t>(16 * point[1])][static_cast<std::size_t>(32 * point[0])] = '*';
  }
  return lines;
}

template <es::Sampler S>
double mean_evaluations() {
  constexpr int seeds = 40;
  double total = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const auto sphere = es::catalogue::make("sphere", 10, static_cast<std::uint64_t>(seed));
    es::Cma<S> cma(sphere.domain(), {.seed = seed});
    total += static_cast<double>(es::minimize(sphere, cma, {.target = 1e-8}).evaluations);
  }
  return total / seeds;
}

int main() {
  const bool solved = solve_cluster();

  std::printf("64 points of each sampler:\n\n  %-37s%s\n", "Sobol", "Mersenne Twister");
  const auto even = picture<es::Sobol>();
  const auto random = picture<es::MersenneTwister>();
  for (std::size_t i = 0; i < even.size(); ++i)
    std::printf("  |%s|   |%s|\n", even[i].c_str(), random[i].c_str());

  const double sobol = mean_evaluations<es::Sobol>();
  const double twister = mean_evaluations<es::MersenneTwister>();
  std::printf("\nCMA-ES on the sphere in 10 variables, mean evaluations to 1e-8 over 40 seeds:\n\n");
  std::printf("  Mersenne Twister  %.0f\n  Sobol             %.0f, which is %.0f%% fewer\n", twister, sobol,
              100 * (1 - sobol / twister));
  return solved && sobol < twister ? 0 : 1;
}
