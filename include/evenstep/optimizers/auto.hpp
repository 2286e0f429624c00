#pragma once

#include <evenstep/optimizers/auto/algorithm.hpp>
#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/shell/shell.hpp>

// The target evenstep::compiled has the searches already.
#ifndef EVENSTEP_COMPILED
#include <evenstep/optimizers/auto/searches.hpp>
#include <evenstep/optimizers/auto/version_1.hpp>
#endif

namespace evenstep {

/// The optimizer to use when in doubt, and the one that `minimize(f, domain)` runs. It descends on a model
/// first, and then shares the budget between restarted CMA-ES and more descents.
class Auto : public detail::Shell<detail::AutoAlgorithm<>> {
 public:
  template <detail::Deferred = void>
  explicit Auto(const Domain& domain, const AutoOptions& options = {}) : Shell(domain, options) {}
};

}  // namespace evenstep
