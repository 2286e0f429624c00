#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <evenstep/storage/csv.hpp>
#include <evenstep/storage/encoding.hpp>
#include <evenstep/storage/log_columns.hpp>
#include <evenstep/storage/log_format.hpp>
#include <evenstep/storage/log_rows.hpp>

namespace evenstep::detail {

inline constexpr std::size_t most_log_bytes = std::size_t{1} << 30U;
/// A row of four bytes takes over a hundred in memory, so the limit on bytes would not do alone.
inline constexpr std::size_t most_log_rows = 10'000'000;

inline void require_log_size(std::string_view name, std::uintmax_t bytes) {
  if (bytes <= most_log_bytes) return;
  throw std::runtime_error(joined({name, " is larger than 1 GiB, the limit for a log; split it"}));
}

/// Whether `text` is what a writer leaves that is stopped within its header.
inline bool is_torn_log_header(std::string_view text, const LogVariables& variables) {
  const std::string opening = decode_text({}, variables.opening());
  if (opening.starts_with(text)) return true;
  if (skip_prefix(text, opening)) return text.find('\n') == std::string_view::npos;
  return variables.named() && is_torn_log_header(text, variables.numbered());
}

/// The first row with a variable and a result. Failing that, a row with either, to say what it lacks.
inline CsvStart find_log_header(std::string_view name, std::string_view text, const LogVariables& variables) {
  using Test = std::function<bool(std::string_view)>;
  const Test is_variable = [&](std::string_view cell) {
    return variables.find(cell) || LogColumn::named(cell).kind == LogColumn::variable;
  };
  const Test is_result = [](std::string_view cell) {
    const LogColumn::Kind kind = LogColumn::named(cell).kind;
    return kind == LogColumn::value || kind == LogColumn::residual;
  };
  std::optional<CsvStart> start = find_csv_header(text, is_variable, is_result, variables.header_lines());
  if (!start) start = find_csv_header(text, is_variable, is_variable);
  if (!start) start = find_csv_header(text, is_result, is_result);
  if (start) return *start;
  if (text.find('\0') != std::string_view::npos) require_utf8(name, text);
  throw std::runtime_error(joined({name, " has no header row with the columns ", quote(variables.heading(0)),
                                   " and 'value' between commas, semicolons or tabs"}));
}

/// Looks at the end of the second line, before anything else: a newer format may have other columns.
inline void refuse_newer_log(std::string_view name, std::string_view text) {
  const std::string_view header = take_until(text, '\n');
  if (!header.ends_with(joined({",", log_format::format_column}))) return;
  SheetPlace tag{name, 2, 0, log_format::format_column, take_until(text, '\n')};
  for (; tag.cell.find(',') != std::string_view::npos; ++tag.column) take_until(tag.cell, ',');
  refuse_newer_log(tag);
}

/// The rows of a log or a sheet with these `bytes`, by the rules of read_log. Errors start with `name`.
// NOLINTNEXTLINE(performance-unnecessary-value-param): callers make the name for the call.
inline std::vector<LogRow> parse_log(std::string name, std::string_view bytes,
                                     const LogVariables& variables) {
  require_log_size(name, bytes.size());
  std::string decoded = decode_text(name, bytes);
  if (trim(decoded).empty() || is_torn_log_header(decoded, variables)) return {};
  refuse_newer_log(name, decoded);

  const CsvStart start = find_log_header(name, decoded, variables);
  CsvReader title(name, decoded.substr(0, start.position), {0, 1, start.separator}, QuotedBlanks::trim);
  CsvReader table(name, std::move(decoded), start, QuotedBlanks::trim);
  CsvRow header;
  table.read(header);
  LogRowReader reader(name, header, start.separator, variables);

  CsvRow row;
  while (title.read(row)) reader.refuse_data_in_title(row);
  std::vector<LogRow> rows;
  while (table.read(row)) {
    LogRow next;
    if (!reader.read(row, next)) continue;
    if (rows.size() == most_log_rows) {
      throw std::runtime_error(joined({name, ", line ", std::to_string(row.line), ": a log may have at most ",
                                       std::to_string(most_log_rows), " evaluations; split it"}));
    }
    rows.push_back(std::move(next));
  }
  reader.finish();
  return rows;
}

/// The bytes of a file or a pipe, within the limit.
inline std::string read_log_bytes(const std::filesystem::path& path, std::string_view name) {
  const auto fail = [name](int number) {
    throw std::runtime_error(joined(
        {name, ": the log cannot be read: ", std::generic_category().message(number == 0 ? EIO : number)}));
  };
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) fail(EISDIR);
  std::string bytes;
  if (const std::uintmax_t size = std::filesystem::file_size(path, error); !error) {
    require_log_size(name, size);
    bytes.reserve(static_cast<std::size_t>(size));
  }
  errno = 0;
  std::ifstream file(path, std::ios::binary);
  if (!file) fail(errno);
  for (std::string block(std::size_t{1} << 16U, '\0'); file;) {
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    const auto count = static_cast<std::size_t>(file.gcount());
    require_log_size(name, bytes.size() + count);
    bytes.append(block, 0, count);
  }
  if (file.bad()) fail(errno);
  return bytes;
}

}  // namespace evenstep::detail
