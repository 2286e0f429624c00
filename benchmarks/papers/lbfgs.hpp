#pragma once

#include <cstdint>

#include <evenstep/catalogue/function.hpp>

namespace evenstep::bench::papers {

/// Whether the tool was built with NLopt.
bool has_lbfgs();

/// Calls f exactly `budget` times, for NLopt's L-BFGS on forward differences within the domain's bounds. It
/// starts from a random point, and again whenever it stops.
void run_lbfgs(const catalogue::Function::Formula& f, const Domain& domain, int budget, std::uint64_t seed);

}  // namespace evenstep::bench::papers
