#include "text/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace evenstep::bench {
namespace {

/// The number of characters in UTF-8 text.
std::size_t display_width(std::string_view text) {
  return static_cast<std::size_t>(
      std::count_if(text.begin(), text.end(), [](unsigned char c) { return (c & 0xC0U) != 0x80U; }));
}

}  // namespace

void Table::add(Row row) {
  row.resize(rows_.front().size());
  for (std::string& cell : row) {
    std::replace_if(
        cell.begin(), cell.end(), [](unsigned char c) { return c < ' '; }, ' ');
  }
  rows_.push_back(std::move(row));
}

bool Table::is_numeric(std::size_t column) const {
  return std::all_of(rows_.begin() + 1, rows_.end(), [&](const Row& row) {
    return row[column].empty() || row[column].find_first_of("0123456789+-.<[") == 0 || row[column] == "inf";
  });
}

std::string Table::text() const {
  std::vector<std::string> lines(rows_.size());
  for (std::size_t column = 0; column < rows_.front().size(); ++column) {
    std::size_t width = 0;
    for (const Row& row : rows_) width = std::max(width, display_width(row[column]));
    const bool numeric = is_numeric(column);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const std::string& cell = rows_[i][column];
      const std::string padding(width - display_width(cell), ' ');
      lines[i] += (numeric ? padding + cell : cell + padding) + "  ";
    }
  }
  std::string text;
  for (const std::string& line : lines) text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  return text;
}

std::string Table::html() const {
  std::vector<bool> numeric(rows_.front().size());
  for (std::size_t column = 0; column < numeric.size(); ++column) numeric[column] = is_numeric(column);
  std::string html = "<div class=\"table\"><table>\n";
  for (const Row& row : rows_) {
    html += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column) {
      html += fmt::format("<{0}{1}>{2}</{0}>", &row == &rows_.front() ? "th" : "td",
                          numeric[column] ? " class=\"number\"" : "", escape_html(row[column]));
    }
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped;
}

std::string format_count(double count) {
  if (!std::isfinite(count)) return "-";
  std::string text = fmt::format("{:.0f}", count);
  for (std::size_t end = text.size(); end > (count < 0 ? 4U : 3U); end -= 3) text.insert(end - 3, ",");
  return text;
}

}  // namespace evenstep::bench
