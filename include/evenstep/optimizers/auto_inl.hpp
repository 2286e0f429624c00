#pragma once

#include <memory>

#include <evenstep/core/linkage.hpp>
#include <evenstep/optimizers/auto.hpp>
#include <evenstep/optimizers/auto/algorithm.hpp>
#include <evenstep/shell/shell.hpp>

// The target evenstep::compiled has the searches in a file of their own.
#ifndef EVENSTEP_COMPILED
#include <evenstep/optimizers/auto/line_up.hpp>
#include <evenstep/optimizers/auto/version_1.hpp>
#endif

namespace evenstep {

EVENSTEP_INLINE Auto::Auto(const Domain& domain, const AutoOptions& options)
    : AnyOptimizer(std::make_unique<detail::Shell<detail::AutoAlgorithm>>(
          domain, detail::AutoAlgorithm::traits, options.equality_tolerance,
          [options](const detail::Mapping& mapping) {
            return std::make_unique<detail::AutoAlgorithm>(mapping, options);
          })) {}

}  // namespace evenstep
