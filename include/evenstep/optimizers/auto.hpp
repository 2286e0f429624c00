#pragma once

#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/optimizers/auto/portfolio.hpp>
#include <evenstep/shell/shell.hpp>

namespace evenstep {

/// The optimizer to use when in doubt, and the one that `minimize(f, domain)` runs. It descends on a model
/// first, and then shares the budget between restarted CMA-ES and more descents.
class Auto : public detail::Shell<detail::Portfolio<>> {
 public:
  template <detail::Deferred = void>
  explicit Auto(const Domain& domain, const AutoOptions& options = {}) : Shell(domain, options) {}
};

}  // namespace evenstep
