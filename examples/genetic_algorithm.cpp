// A real-coded genetic algorithm with Halton points, on Rastrigin's function and its grid of local minima.

#include <iostream>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  const auto rastrigin = es::catalogue::make("rastrigin", 5);
  es::Mgg<es::Endx> genetic(rastrigin.domain(), {.population = 200});  // Or es::Undx, or es::Spx.
  const es::Result result = es::minimize(rastrigin, genetic, {.max_evaluations = 2'000'000, .target = 1e-8});
  std::cout << result;
  return result.reason == es::StopReason::target_reached ? 0 : 1;
}
