#include "text/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <evenstep/storage/csv.hpp>
#include <evenstep/storage/decimal.hpp>
#include <evenstep/storage/encoding.hpp>

#include "text/parse.hpp"

namespace evenstep::bench {

Csv::Csv(std::string name, std::string_view bytes, std::string_view known_column) : name_(std::move(name)) {
  std::string text = detail::decode_text(name_, bytes);
  detail::require_utf8(name_, text);
  const auto is_known = [key = name_key(known_column)](std::string_view cell) {
    return name_key(cell) == key;
  };
  const auto header = detail::find_csv_header(text, is_known, is_known);
  if (!header) {
    throw std::runtime_error(fmt::format("{} has no header row with the column '{}'", name_, known_column));
  }
  detail::CsvReader reader(name_, std::move(text), *header, detail::QuotedBlanks::keep);
  for (detail::CsvRow row; reader.read(row);) {
    if (row.open_quote) {
      throw std::runtime_error(fmt::format("{}, line {}: a quote is never closed", name_, row.line));
    }
    rows_.push_back({row.line, {row.cells.begin(), row.cells.end()}});
  }
  const Row names = rows_.front();
  std::erase_if(rows_, [&](const Row& row) { return row.cells == names.cells; });

  for (const std::string& heading : names.cells) {
    const std::string cell(detail::trim_cell(heading));
    // Only the names of a trace's variables may differ in nothing but case or punctuation.
    const bool repeated =
        cell.starts_with("mean_") ? std::count(headings_.begin(), headings_.end(), cell) > 0 : has(cell);
    if (!cell.empty() && repeated) {
      throw std::runtime_error(fmt::format("{} has the column {} twice", name_, quote(cell)));
    }
    headings_.push_back(cell);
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

bool Csv::has(std::string_view column) const {
  return std::find(columns_.begin(), columns_.end(), name_key(column)) != columns_.end();
}

const std::string& Csv::cell(std::size_t row, std::string_view column) const {
  const auto exact = std::find(headings_.begin(), headings_.end(), column);
  if (exact != headings_.end()) return rows_[row].cells[static_cast<std::size_t>(exact - headings_.begin())];
  const auto found = std::find(columns_.begin(), columns_.end(), name_key(column));
  if (found == columns_.end()) throw std::runtime_error(fmt::format("{} has no column '{}'", name_, column));
  return rows_[row].cells[static_cast<std::size_t>(found - columns_.begin())];
}

std::string Csv::text(std::size_t row, std::string_view column) const {
  const std::string& content = cell(row, column);
  return content.substr(content.starts_with('\'') ? 1 : 0);
}

std::string Csv::required_text(std::size_t row, std::string_view column) const {
  std::string content = text(row, column);
  if (content.empty()) fail(row, column, "must not be empty");
  return content;
}

std::optional<double> Csv::optional_number(std::size_t row, std::string_view column) const {
  if (detail::trim_cell(cell(row, column)).empty()) return std::nullopt;
  return number(row, column);
}

double Csv::number(std::size_t row, std::string_view column) const {
  const auto value = detail::parse_decimal(detail::trim_cell(text(row, column)));
  if (!value) fail(row, column, "is not a plain number");
  return *value;
}

std::int64_t Csv::count(std::size_t row, std::string_view column, std::int64_t least,
                        std::int64_t most) const {
  const std::string_view content = detail::trim_cell(cell(row, column));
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
