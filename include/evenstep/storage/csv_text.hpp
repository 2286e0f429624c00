#pragma once

#include <string>
#include <string_view>

namespace evenstep::detail {

/// A cell that a spreadsheet keeps as text: quoted where needed, and behind an apostrophe unless it starts
/// with a letter, so that it can become neither a formula nor a date.
inline std::string csv_text(std::string_view text) {
  std::string cell(text);
  const auto first = static_cast<unsigned char>(text.empty() ? 'a' : text.front());
  // Beyond ASCII, the signs that can start a formula are the full-width ones, whose UTF-8 starts with 0xEF.
  const bool letter = first < 0x80 ? (first | 0x20U) >= 'a' && (first | 0x20U) <= 'z' : first != 0xEF;
  if (!letter) cell.insert(0, "'");
  if (cell.find_first_of(",;|\"\t\r\n") == std::string::npos && !cell.ends_with(' ')) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace evenstep::detail
