#pragma once

#include <evenstep/core/linkage.hpp>
#include <evenstep/minimize.hpp>
#include <evenstep/optimizers/auto.hpp>
#include <evenstep/run/default_batch.hpp>
#include <evenstep/run/minimize.hpp>

namespace evenstep::detail {

EVENSTEP_INLINE Result minimize_by_default(const Task& task, const Domain& domain, const RunOptions& options,
                                           AutoOptions auto_options) {
  if (!auto_options.batch)
    auto_options.batch = default_batch(domain, options, auto_options, checked_threads(options.threads));
  Auto optimizer(domain, auto_options);
  return minimize_task(task, state_of(optimizer), options);
}

}  // namespace evenstep::detail
