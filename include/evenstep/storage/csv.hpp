#pragma once

// From the text of a CSV file to rows of cells, in time that is linear in the text.

#include <concepts>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/storage/encoding.hpp>
#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

inline constexpr std::size_t most_csv_columns = 4'000'000;

/// `cell` without the blanks and no-break spaces around it, and without the byte-order mark that joining two
/// files leaves behind.
inline std::string_view trim_cell(std::string_view cell) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  cell = trim(cell);
  while (skip_prefix(cell, no_break_space) || skip_prefix(cell, byte_order_mark)) cell = trim(cell);
  while (cell.ends_with(no_break_space)) cell = trim(cell.substr(0, cell.size() - no_break_space.size()));
  return cell;
}

/// The text before the next `separator`. Both are removed from `rest`.
inline std::string_view take_until(std::string_view& rest, char separator) {
  const std::string_view piece = rest.substr(0, rest.find(separator));
  rest.remove_prefix(piece.size() < rest.size() ? piece.size() + 1 : piece.size());
  return piece;
}

inline std::string without_quotes(std::string_view text) {
  std::string bare;
  for (const char c : text) {
    if (c != '"') bare += c;
  }
  return bare;
}

/// Where the table of a file starts, and what stands between its cells.
struct CsvStart {
  std::size_t position = 0;
  std::size_t line = 1;
  char separator = ',';
};

struct CsvRow {
  /// The line on which the row starts, from 1.
  std::size_t line = 0;
  /// Unquoted, and without the blanks outside their quotes, up to the last that is not empty. They live as
  /// long as their reader.
  std::vector<std::string_view> cells;
  /// The number of cells with the empty ones at the end.
  std::size_t width = 0;
  /// A line end counts even if an open quote swallowed it.
  bool has_line_end = false;
  /// The text ended inside the quotes of the last cell.
  bool open_quote = false;
  /// The first cell that goes on after its closing quote.
  std::optional<std::size_t> stray_quote;

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
};

/// Blanks within quotes are part of a text, but mean nothing around a number or a heading.
enum class QuotedBlanks { keep, trim };

/// Reads RFC 4180 row by row, from what decode_text gives.
class CsvReader {
 public:
  CsvReader(std::string_view name, std::string text, const CsvStart& start, QuotedBlanks blanks)
      : name_(name), text_(std::move(text)), next_(start), blanks_(blanks) {}

  CsvReader(const CsvReader&) = delete;
  CsvReader& operator=(const CsvReader&) = delete;

  /// Reads the next row that is not empty, and says whether there was one.
  bool read(CsvRow& row) {
    while (next_.position < text_.size()) {
      row.line = next_.line;
      row.cells.clear();
      row.stray_quote.reset();
      while (read_cell(row)) {
        if (row.cells.size() < most_csv_columns) continue;
        throw std::runtime_error(
            joined({name_, ", line ", std::to_string(row.line), ": a row may have at most ",
                    std::to_string(most_csv_columns), " cells"}));
      }
      row.width = row.cells.size();
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (!row.cells.empty() || row.open_quote) return true;
    }
    return false;
  }

  /// The next cell, whatever its row; nothing at the end of the text.
  std::optional<std::string_view> next_cell() {
    if (next_.position == text_.size()) return std::nullopt;
    scratch_.cells.clear();
    read_cell(scratch_);
    return scratch_.cells.back();
  }

 private:
  /// Adds a cell to `row`, and says whether another follows. Unquoting only shortens, so it is done in place.
  bool read_cell(CsvRow& row) {
    char* const cell = text_.data() + next_.position;
    std::size_t size = 0;
    bool all_blank = true;
    bool in_quotes = false;
    bool was_quoted = false;
    std::size_t opened_at = 0;
    std::size_t closed_at = 0;
    char ending = '\0';
    while (ending == '\0' && next_.position < text_.size()) {
      const char c = text_[next_.position++];
      if (c == '\n') ++next_.line;
      if (c == '"' && in_quotes && text_[next_.position] == '"') {
        cell[size++] = text_[next_.position++];
        all_blank = false;
      } else if (c == '"' && (in_quotes || all_blank)) {
        if (!was_quoted) opened_at = size;
        closed_at = size;
        in_quotes = !in_quotes;
        was_quoted = true;
      } else if (!in_quotes && (c == next_.separator || c == '\n')) {
        ending = c;
      } else {
        cell[size++] = c;
        if (is_blank(c)) continue;
        all_blank = false;
        if (was_quoted && !in_quotes && !row.stray_quote) row.stray_quote = row.cells.size();
      }
    }
    const bool ends_at_quote =
        was_quoted && !in_quotes && trim_cell({cell + closed_at, size - closed_at}).empty();
    row.cells.push_back(blanks_ == QuotedBlanks::keep && ends_at_quote
                            ? std::string_view(cell + opened_at, closed_at - opened_at)
                            : trim_cell({cell, size}));
    row.has_line_end = ending == '\n' || (in_quotes && next_.line > row.line);
    row.open_quote = in_quotes;
    return ending == next_.separator;
  }

  std::string name_;
  std::string text_;
  CsvStart next_;
  QuotedBlanks blanks_;
  CsvRow scratch_;
};

/// The lines that a row takes if it starts `text`: up to `most`, while a quote is open.
inline std::string_view first_row(std::string_view text, std::size_t most) {
  bool in_quotes = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') in_quotes = !in_quotes;
    if (text[i] == '\n' && (!in_quotes || --most == 0)) return text.substr(0, i);
  }
  return text;
}

/// The first row of several cells in which one cell passes `first`, and one passes `second`. Each line is
/// tried without its quotes too, as a title may leave one open. A row may take `most_lines`.
template <std::predicate<std::string_view> Test>
std::optional<CsvStart> find_csv_header(std::string_view text, const Test& first, const Test& second,
                                        std::size_t most_lines = 1) {
  const auto is_header = [&](std::string row_text, char separator) {
    if (row_text.find(separator) == std::string::npos) return false;
    CsvReader reader({}, std::move(row_text), {0, 1, separator}, QuotedBlanks::trim);
    std::size_t filled = 0;
    bool has_first = false;
    bool has_second = false;
    while (const std::optional<std::string_view> cell = reader.next_cell()) {
      if (cell->empty()) continue;
      has_first = has_first || first(*cell);
      has_second = has_second || second(*cell);
      if (++filled > 1 && has_first && has_second) return true;
    }
    return false;
  };
  std::size_t number = 1;
  for (std::string_view lines = text; !lines.empty(); ++number) {
    const std::size_t position = text.size() - lines.size();
    const std::string_view row = first_row(lines, most_lines);
    const std::string bare = without_quotes(take_until(lines, '\n'));
    for (const char separator : std::string_view(",;\t|")) {
      if (is_header(bare, separator) || (bare.size() < row.size() && is_header(std::string(row), separator)))
        return CsvStart{position, number, separator};
    }
  }
  return std::nullopt;
}

}  // namespace evenstep::detail
