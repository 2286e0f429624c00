#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <ctime>
#include <limits>

namespace evenstep::bench::speed {

/// The processor's time, which other programs disturb far less than they do the wall clock.
inline double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// The seconds for each unit of work: the best of five samples of at least 10 ms, or of two where they take
/// seconds. `work(seed)` returns the units that it did. Each call gets a new seed, so that no branch is
/// learnt.
template <std::invocable<std::uint64_t> Work>
double best_time(const Work& work) {
  double best = std::numeric_limits<double>::infinity();
  std::uint64_t seed = 0;
  const double began = cpu_seconds();
  for (int sample = 0, calls = 1; sample < 5 && (sample < 2 || cpu_seconds() - began < 2);) {
    const double start = cpu_seconds();
    double units = 0;
    for (int call = 0; call < calls; ++call) units += static_cast<double>(work(++seed));
    const double seconds = cpu_seconds() - start;
    if (seconds < 0.01) {
      calls *= seconds < 0.002 ? 4 : 2;
    } else {
      best = std::min(best, seconds / units);
      ++sample;
    }
  }
  return best;
}

/// Keeps the compiler from dropping or moving the work that led to what lies at this address.
inline void keep(const void* address) { asm volatile("" : : "r"(address) : "memory"); }

}  // namespace evenstep::bench::speed
