#pragma once

#include <evenstep/core/linkage.hpp>
#include <evenstep/run/complete.hpp>
#include <evenstep/run/minimize.hpp>

namespace evenstep::detail {

EVENSTEP_INLINE Result minimize_task(const Task& task, Runnable& optimizer, const RunOptions& options) {
  Run run(task, optimizer, options);
  return complete(run);
}

}  // namespace evenstep::detail
