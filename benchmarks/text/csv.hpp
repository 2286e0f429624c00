#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/storage/csv_text.hpp>

namespace evenstep::bench {

using detail::csv_text;

/// A CSV file as we wrote it or as a spreadsheet saved it: UTF-8 or UTF-16, any line end, commas, semicolons
/// or tabs, decimal commas, empty rows, a title above the header, and columns in any order.
/// Errors are std::runtime_error, and name the file, the line and the column.
class Csv {
 public:
  /// The header is the first row that has a cell named `known_column`.
  Csv(std::string name, std::string_view bytes, std::string_view known_column);

  std::size_t size() const { return rows_.size(); }
  const std::string& name() const { return name_; }
  /// A column is found by its heading, or else without regard to case and punctuation.
  const std::vector<std::string>& headings() const { return headings_; }
  bool has(std::string_view column) const;

  /// The reverse of csv_text.
  std::string text(std::size_t row, std::string_view column) const;
  /// Refuses an empty cell.
  std::string required_text(std::size_t row, std::string_view column) const;
  /// Empty for an empty cell.
  std::optional<double> optional_number(std::size_t row, std::string_view column) const;
  double number(std::size_t row, std::string_view column) const;
  std::int64_t count(std::size_t row, std::string_view column, std::int64_t least, std::int64_t most) const;

  [[noreturn]] void fail(std::size_t row, std::string_view column, std::string_view problem) const;

 private:
  struct Row {
    std::size_t line;
    std::vector<std::string> cells;
  };

  const std::string& cell(std::size_t row, std::string_view column) const;

  std::string name_;
  std::vector<std::string> headings_;
  std::vector<std::string> columns_;  ///< The keys of the headings.
  std::vector<Row> rows_;
};

}  // namespace evenstep::bench
