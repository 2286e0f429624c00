#pragma once

#include <memory>

#include <evenstep/core/linkage.hpp>
#include <evenstep/optimizers/auto.hpp>
#include <evenstep/optimizers/auto/shell.hpp>

// The target evenstep::compiled has the searches in a file of their own.
#ifndef EVENSTEP_COMPILED
#include <evenstep/optimizers/auto/line_up.hpp>
#include <evenstep/storage/auto_version_1.hpp>
#endif

namespace evenstep {

EVENSTEP_INLINE Auto::Auto(const Domain& domain, const AutoOptions& options)
    : AnyOptimizer(std::make_unique<detail::AutoShell>(domain, options)) {}

}  // namespace evenstep
