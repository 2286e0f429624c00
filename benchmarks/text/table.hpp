#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace evenstep::bench {

/// Rows of text under a header, for a terminal or a page. Columns of numbers are set flush right.
class Table {
 public:
  using Row = std::vector<std::string>;

  explicit Table(Row header) : rows_{std::move(header)} {}

  /// Appends a row. A short one is filled with empty cells.
  void add(Row row);

  std::string text() const;
  std::string html() const;

 private:
  bool is_numeric(std::size_t column) const;

  std::vector<Row> rows_;
};

/// `text` made safe for the content or a quoted attribute of an HTML or SVG element.
std::string escape_html(std::string_view text);

/// A count such as 12,345, rounded; a dash for one that is not finite.
std::string format_count(double count);

}  // namespace evenstep::bench
