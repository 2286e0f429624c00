#pragma once

#include <filesystem>
#include <vector>

#include <evenstep/core/domain.hpp>
#include <evenstep/core/outcome.hpp>

namespace evenstep {

/// The evaluations in a log, or in a sheet with `value` and the variables' names or `x_0` onward, in the
/// file's order. Points outside the domain are returned as they are, and a torn last line is dropped. What is
/// ambiguous or malformed throws std::runtime_error, which names the file, the line and the column. See
/// docs/log.md.
[[nodiscard]] std::vector<Evaluation> read_log(const std::filesystem::path& path, const Domain& domain);

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/storage/read_log_inl.hpp>
#endif
