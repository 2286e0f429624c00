#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <memory>

#include "support/optimizers.hpp"

namespace support {

using Function = std::function<double(const Eigen::VectorXd&)>;

/// An optimizer without its type, so that the contract is compiled once.
using Subject = evenstep::detail::AnyOptimizer;

using Factory = std::function<std::unique_ptr<Subject>(const evenstep::Domain&, std::uint64_t seed)>;

/// The parts of the contract that depend on the kind of algorithm.
struct Promises {
  /// The evaluations within which it takes a sphere in three variables to 1e-8; 0 if it does not converge.
  std::int64_t converges_within = 5000;
  /// It follows a slope out of the start region, and stops as diverged.
  bool diverges = true;
  bool uses_ranks_only = true;
  bool uses_seed = true;
  /// The batches after which it allocates no more; 0 if it makes no such promise.
  int warm_up = 3;
  /// The batches for which it is driven past its stop.
  int endurance = 3000;
};

void check_contract(const Factory& make, const Promises& promises);

/// Holds an optimizer with these options to the contract. Call it as the whole body of a test case.
template <typename O>
void check_contract(const typename O::Options& options = {}, const Promises& promises = {}) {
  check_contract(
      [options](const evenstep::Domain& domain, std::uint64_t seed) {
        typename O::Options seeded = options;
        seeded.seed = seed;
        return std::make_unique<Subject>(O(domain, seeded));
      },
      promises);
}

}  // namespace support
