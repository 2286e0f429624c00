#pragma once

#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/shell/any_optimizer.hpp>

namespace evenstep {

/// The optimizer to use when in doubt, and the one that `minimize(f, domain)` runs. It descends on a model
/// first, and then shares the budget between restarted CMA-ES and more descents.
class Auto : public detail::AnyOptimizer {
 public:
  using Options = AutoOptions;

  explicit Auto(const Domain& domain, const AutoOptions& options = {});
};

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/optimizers/auto_inl.hpp>
#endif
