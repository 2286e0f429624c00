#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include <evenstep/optimizers/auto.hpp>
#include <evenstep/run/options.hpp>
#include <evenstep/storage/checkpoint_file.hpp>

namespace evenstep::detail {

/// Auto's `batch` where it is left empty: the checkpoint's if there is one, and otherwise the workers.
inline std::int64_t default_batch(const Domain& domain, const RunOptions& run, AutoOptions options,
                                  std::int64_t workers) {
  options.batch = workers;
  std::optional<std::string> payload;
  if (!run.checkpoint.empty()) payload = CheckpointFile(run.checkpoint).read();
  if (!payload) return workers;
  try {
    Auto optimizer(domain, options);
    restore(state_of(optimizer), std::move(*payload), run.checkpoint_label);
  } catch (const OtherRun& difference) {
    if (difference.name() == "batch") return std::stoll(difference.stored());
  } catch (const CheckpointError&) {
    // The run reports it, with the path.
  }
  return workers;
}

}  // namespace evenstep::detail
