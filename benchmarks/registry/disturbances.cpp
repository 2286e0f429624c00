#include "registry/disturbances.hpp"

#include <evenstep/catalogue/disturbances.hpp>

namespace evenstep::bench {

std::vector<Disturbance> disturbances() {
  using catalogue::Function;
  return {
      {"none", "None"},
      {"digits|rounded", "Rounded to 7 digits",
       [](const Function& e, std::uint64_t) { return catalogue::with_digits(e, 7); }},
      {"jitter", "A repeatable relative jitter of 1e-6",
       [](const Function& e, std::uint64_t seed) { return catalogue::with_jitter(e, 1e-6, seed); }},
      {"noise", "Random relative noise of 1e-3",
       [](const Function& e, std::uint64_t seed) { return catalogue::with_relative_noise(e, 1e-3, seed); }},
      {"failures", "5% of the calls give NaN",
       [](const Function& e, std::uint64_t seed) { return catalogue::with_failures(e, 0.05, seed); }},
      {.names = "step", .description = "A first step of 0.1 around the start", .first_step = 0.1},
      {.names = "constraint",
       .description = "One constraint that never binds",
       .options = {"sees=idle-constraint"}},
      {"integer", "One more variable, an integer k that adds |k - 2|",
       [](const Function& e, std::uint64_t) { return catalogue::with_one_more_integer(e); }},
  };
}

}  // namespace evenstep::bench
