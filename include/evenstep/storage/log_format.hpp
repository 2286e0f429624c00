#pragma once

// The names that the log's writer and its reader share. docs/log.md describes the format.

#include <cstddef>
#include <string>
#include <string_view>

namespace evenstep::detail::log_format {

/// The last cell of every row. A row that lacks it was cut short.
inline constexpr std::string_view tag = "evenstep-log-1";
/// What every version's tag has before its number.
inline constexpr std::string_view tag_prefix = tag.substr(0, tag.rfind('-') + 1);

inline constexpr std::string_view evaluation_column = "evaluation";
inline constexpr std::string_view value_column = "value";
inline constexpr std::string_view total_column = "total";
inline constexpr std::string_view format_column = "format";

// Each is followed by an index from 0.
inline constexpr std::string_view variable_prefix = "x_";
inline constexpr std::string_view constraint_prefix = "constraint_";
inline constexpr std::string_view equality_prefix = "equality_";
inline constexpr std::string_view residual_prefix = "residual_";

/// What a heading may have or lack.
inline constexpr std::string_view punctuation = "-_ ()[].#";

inline std::string variable_column(std::size_t index) {
  return std::string(variable_prefix) + std::to_string(index);
}

}  // namespace evenstep::detail::log_format
