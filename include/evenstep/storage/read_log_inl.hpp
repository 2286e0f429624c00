#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include <evenstep/core/linkage.hpp>
#include <evenstep/storage/files.hpp>
#include <evenstep/storage/parse_log.hpp>
#include <evenstep/storage/read_log.hpp>

namespace evenstep {

EVENSTEP_INLINE std::vector<Evaluation> read_log(const std::filesystem::path& path, const Domain& domain) {
  const std::string name = detail::path_text(path);
  std::vector<detail::LogRow> rows =
      detail::parse_log(name, detail::read_log_bytes(path, name), {domain.dimension(), domain.names()});
  std::vector<Evaluation> evaluations(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) evaluations[i] = std::move(rows[i].evaluation);
  return evaluations;
}

}  // namespace evenstep
