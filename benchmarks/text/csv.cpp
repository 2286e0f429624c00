#include "text/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <stdexcept>

#include "text/encoding.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// `text` without the blanks and no-break spaces around it.
std::string trim_cell(std::string_view text) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  for (text = trim(text); text.starts_with(no_break_space);) text = trim(text.substr(2));
  while (text.ends_with(no_break_space)) text = trim(text.substr(0, text.size() - 2));
  return std::string(text);
}

struct Header {
  std::size_t position;
  char separator;
};

std::optional<Header> find_header(std::string_view text, std::string_view known_column) {
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.find('\n', begin), text.size());
    std::string line(text.substr(begin, end - begin));
    std::erase(line, '"');
    for (const char separator : {',', ';', '\t', '|'}) {
      const auto cells = split(line, {&separator, 1});
      const auto is_known = [&](const std::string& cell) {
        return name_key(trim_cell(cell)) == known_column;
      };
      if (cells.size() > 1 && std::any_of(cells.begin(), cells.end(), is_known))
        return Header{begin, separator};
    }
    begin = end + 1;
  }
  return std::nullopt;
}

}  // namespace

std::string csv_text(std::string_view text) {
  std::string cell(text);
  if (!cell.empty() && std::isalpha(static_cast<unsigned char>(cell[0])) == 0) cell.insert(0, "'");
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::optional<double> to_decimal(std::string text) {
  std::replace(text.begin(), text.end(), ',', '.');
  constexpr std::string_view minus_sign = "\xE2\x88\x92";
  if (text.starts_with(minus_sign)) text.replace(0, minus_sign.size(), "-");
  return to_number(text);
}

Csv::Csv(std::string name, std::string_view bytes, std::string_view known_column) : name_(std::move(name)) {
  std::string text = decode_text(name_, bytes);
  const auto header = find_header(text, name_key(known_column));
  if (!header) {
    throw std::runtime_error(fmt::format("{} has no header row with the column '{}'", name_, known_column));
  }
  // What stands above the header is blanked, not cut, to keep the line numbers.
  std::replace_if(
      text.data(), text.data() + header->position, [](char c) { return c != '\n'; }, ' ');
  rows_ = parse(text, header->separator);
  const Row names = rows_.front();
  std::erase_if(rows_, [&](const Row& row) { return row.cells == names.cells; });

  for (const std::string& cell : names.cells) {
    if (!cell.empty() && has(cell)) {
      throw std::runtime_error(fmt::format("{} has the column {} twice", name_, quote(cell)));
    }
    columns_.push_back(name_key(cell));
  }
  for (Row& row : rows_) {
    if (row.cells.size() > columns_.size()) {
      throw std::runtime_error(fmt::format(
          "{}, line {}: {} cells under {} columns; a decimal comma needs quotes, or semicolons between cells",
          name_, row.line, row.cells.size(), columns_.size()));
    }
    row.cells.resize(columns_.size());
  }
}

// RFC 4180. Empty cells at the end of a row, and so empty rows, are dropped.
std::vector<Csv::Row> Csv::parse(std::string_view text, char separator) const {
  std::vector<Row> rows;
  Row row{1, {}};
  std::string cell;
  std::size_t line = 1;
  bool in_quotes = false;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    const char c = i < text.size() ? text[i] : '\n';
    line += c == '\n' ? 1 : 0;
    if (in_quotes && text.substr(i).starts_with("\"\"")) {
      cell += text[++i];
    } else if (c == '"' && (in_quotes || trim(cell).empty())) {
      in_quotes = !in_quotes;
    } else if (in_quotes || (c != separator && c != '\n')) {
      cell += c;
    } else {
      row.cells.push_back(trim_cell(cell));
      cell.clear();
      if (c != '\n') continue;
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (!row.cells.empty()) rows.push_back(std::move(row));
      row = {line, {}};
    }
  }
  if (in_quotes)
    throw std::runtime_error(fmt::format("{}, line {}: a quote is never closed", name_, row.line));
  return rows;
}

bool Csv::has(std::string_view column) const {
  return std::find(columns_.begin(), columns_.end(), name_key(column)) != columns_.end();
}

const std::string& Csv::cell(std::size_t row, std::string_view column) const {
  const auto found = std::find(columns_.begin(), columns_.end(), name_key(column));
  if (found == columns_.end()) throw std::runtime_error(fmt::format("{} has no column '{}'", name_, column));
  return rows_[row].cells[static_cast<std::size_t>(found - columns_.begin())];
}

std::string Csv::text(std::size_t row, std::string_view column) const {
  const std::string& content = cell(row, column);
  return content.substr(content.starts_with('\'') ? 1 : 0);
}

std::optional<double> Csv::optional_number(std::size_t row, std::string_view column) const {
  if (cell(row, column).empty()) return std::nullopt;
  return number(row, column);
}

double Csv::number(std::size_t row, std::string_view column) const {
  const auto value = to_decimal(text(row, column));
  if (!value) fail(row, column, "is not a plain number");
  return *value;
}

std::int64_t Csv::count(std::size_t row, std::string_view column, std::int64_t least,
                        std::int64_t most) const {
  const std::string& content = cell(row, column);
  const std::size_t mark = content.find_first_of(".,' \xC2\xE2", 1);
  if (mark != std::string::npos && content.find_first_of("eE") == std::string::npos &&
      content.size() - mark > 3) {
    fail(row, column, "seems to have a thousands separator; format the column without one");
  }
  const double value = number(row, column);
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
    fail(row, column, fmt::format("is not a whole number from {} to {}", least, most));
  }
  return static_cast<std::int64_t>(value);
}

void Csv::fail(std::size_t row, std::string_view column, std::string_view problem) const {
  throw std::runtime_error(fmt::format("{}, line {}: {} {} {}", name_, rows_[row].line, column,
                                       quote(cell(row, column)), problem));
}

}  // namespace evenstep::bench
