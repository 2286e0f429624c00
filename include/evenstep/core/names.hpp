#pragma once

// The names of variables, in messages and tables. A list of names is empty, or has one for each variable.

#include <Eigen/Core>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/core/errors.hpp>

namespace evenstep::detail {

using Names = std::vector<std::string>;

/// Without blanks at its ends, and with one space for each run of blanks and control characters.
inline std::string on_one_line(std::string_view name) {
  std::string line;
  for (const char c : name) {
    const bool blank = static_cast<unsigned char>(c) <= ' ';
    if (!blank || !(line.empty() || line.back() == ' ')) line += blank ? ' ' : c;
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

/// What a message about variable i ends with.
[[gnu::noinline]] inline std::string about_variable(const Names& names, Eigen::Index i) {
  if (names.empty()) return {};
  return text(" (variable ", i, " is \"", on_one_line(names[static_cast<std::size_t>(i)]), "\")");
}

/// As `require`, for a rule about variable i.
template <TextPart... Parts>
void require_of(const Names& names, Eigen::Index i, bool holds, const Parts&... parts) {
  if (!holds) refuse(parts..., about_variable(names, i));
}

/// Names must look different wherever they are shown.
inline void check_names(const Names& names) {
  std::map<std::string, std::size_t> owners;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto [owner, is_new] = owners.emplace(on_one_line(names[i]), i);
    require(!owner->first.empty(), "Domain: the name of variable ", i, " is empty");
    require(is_new, "Domain: variables ", owner->second, " and ", i, " both have the name \"", owner->first,
            "\"");
  }
}

/// The first column of a table: each on one line, and filled to one width of at least `width` characters.
inline Names padded(Names cells, std::size_t width) {
  const auto characters = [](std::string_view utf8) {
    std::size_t count = 0;
    for (const char c : utf8) count += (static_cast<unsigned char>(c) & 0xC0U) == 0x80U ? 0U : 1U;
    return count;
  };
  for (std::string& cell : cells) {
    cell = on_one_line(cell) + "  ";
    if (characters(cell) > width) width = characters(cell);
  }
  for (std::string& cell : cells) cell.append(width - characters(cell), ' ');
  return cells;
}

}  // namespace evenstep::detail
