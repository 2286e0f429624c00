#pragma once

#include <optional>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/optimizers/restarts.hpp>

namespace evenstep {

struct AutoOptions {
  Seed seed = 0;
  /// The number of points that can be counted on being evaluated at once. Left empty it is 1, or `threads`
  /// in `minimize(f, domain, ...)`.
  std::optional<Count> batch{};
  /// The objective gives different values at the same point.
  bool noisy = false;
};

namespace detail {

class Portfolio : public RestartedSearch<Cma<>> {
 public:
  using Options = AutoOptions;
  static constexpr Traits traits{.name = "Auto", .integers = true, .constraints = true, .injection = true};

  Portfolio(const Space& space, const Options& options)
      : RestartedSearch(space, {.seed = options.seed,
                                .population = std::max<Eigen::Index>(default_population(space.dimension()),
                                                                     options.batch.value_or(1)),
                                .optimizer = {.noisy = options.noisy}}) {}
};

}  // namespace detail

/// The optimizer to use when in doubt, and the one that `minimize(f, domain)` runs.
class Auto : public detail::Shell<detail::Portfolio> {
 public:
  explicit Auto(const Domain& domain, const AutoOptions& options = {}) : Shell(domain, options) {}
};

}  // namespace evenstep
