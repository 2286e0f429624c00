#pragma once

#include <cstdint>
#include <optional>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>

namespace evenstep::detail {

/// Where a run stands in what it was given and what it writes, so that a resumed run repeats nothing.
struct Bookmarks {
  /// A digest of the known evaluations that it last took.
  std::uint64_t known = 0;
  /// A length of the log, and the evaluations by then. Any row beyond it is of a later evaluation.
  std::optional<std::uint64_t> log_bytes{};
  std::int64_t log_evaluations = 0;
  /// The length of the log before the run's first row.
  std::uint64_t log_begin = 0;
  /// The workers of the asynchronous call that writes the later rows, or 0 if the call is synchronous.
  std::int64_t workers = 0;

  void state(Archive& archive) {
    archive(known, log_bytes, log_evaluations, log_begin);
    archive.since(2, workers);
    archive.check(workers >= 0 && workers <= max_batch_numbers);
  }
};

}  // namespace evenstep::detail
