#pragma once

// From the header of a log to what each column holds.

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/storage/csv.hpp>
#include <evenstep/storage/log_format.hpp>
#include <evenstep/storage/sheet_place.hpp>
#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

struct LogColumn {
  /// The groups come first, then the single columns.
  enum Kind : unsigned { variable, constraint, equality, residual, value, evaluation, format, extra };
  static constexpr std::array<std::string_view, extra> names = {
      log_format::variable_prefix, log_format::constraint_prefix, log_format::equality_prefix,
      log_format::residual_prefix, log_format::value_column,      log_format::evaluation_column,
      log_format::format_column};

  Kind kind = extra;
  /// The place in its group.
  std::size_t index = 0;
  /// What an extra column is named like, as are "constraint" and "constraint_0 (kg)".
  Kind resembles = extra;

  [[nodiscard]] bool holds_numbers() const { return kind <= value; }

  [[nodiscard]] static std::string name(Kind of, std::size_t place) {
    if (of == variable) return log_format::variable_column(place);
    return joined({names[of], of < value ? std::to_string(place) : ""});
  }

  /// The reverse of `name`, without regard to case or punctuation.
  [[nodiscard]] static LogColumn named(std::string_view heading) {
    constexpr std::string_view punctuation = "-_ ()[].#";
    const std::string key = name_key(heading, punctuation);
    for (unsigned i = 0; i < extra; ++i) {
      const auto candidate = static_cast<Kind>(i);
      std::string_view rest = key;
      if (!skip_prefix(rest, names[i].substr(0, names[i].find('_')))) continue;
      if (candidate == value && !rest.empty()) return {extra, 0, value};
      if (candidate >= value) return {rest.empty() ? candidate : extra};
      if (candidate != variable && (rest.empty() || rest == "s")) return {extra, 0, candidate};
      if (leading_digits(rest) == 0) break;
      // Counted with the punctuation in place: x_0.1, which is how pandas names a second x_0, is not x_1.
      const std::size_t digits = leading_digits(heading.substr(heading.find(rest[0])));
      std::size_t place = 0;
      for (const char c : rest.substr(0, digits)) {
        if (place < most_csv_columns) place = 10 * place + static_cast<std::size_t>(c - '0');
      }
      return digits == rest.size() ? LogColumn{candidate, place} : LogColumn{extra, place, candidate};
    }
    return {};
  }
};

/// The columns of a log, which are known to fit the domain and to leave no gap in any group.
class LogColumns {
 public:
  /// It keeps a reference to `file` and to `header`.
  LogColumns(std::string_view file, const CsvRow& header, std::size_t dimension)
      : file_(file), header_(header) {
    for (std::size_t i = 0; i < header.cells.size(); ++i) {
      const LogColumn column = LogColumn::named(header.cells[i]);
      columns_.push_back(column);
      ++sizes_[column.kind];
      if (column.holds_numbers()) needed_width_ = i + 1;
    }
    for (unsigned kind = 0; kind < LogColumn::extra; ++kind) locate(static_cast<LogColumn::Kind>(kind));
    refuse_near_misses();
    require_variables(dimension);
    if (size(LogColumn::value) == 0 && size(LogColumn::residual) == 0) {
      heading(columns_.size()).fail({"the header ends without a column 'value' or 'residual_0'"});
    }
  }

  [[nodiscard]] LogColumn operator[](std::size_t i) const {
    return i < columns_.size() ? columns_[i] : LogColumn{};
  }
  [[nodiscard]] std::size_t size(LogColumn::Kind kind) const { return sizes_[kind]; }
  [[nodiscard]] std::size_t position(LogColumn::Kind kind, std::size_t index = 0) const {
    return positions_[starts_[kind] + index];
  }
  /// How many cells reach to the last column of numbers.
  [[nodiscard]] std::size_t needed_width() const { return needed_width_; }

  /// The cell of a single column; empty if the file has no such column.
  [[nodiscard]] std::string_view cell(const CsvRow& row, LogColumn::Kind kind) const {
    return size(kind) == 0 ? std::string_view() : row.cell(position(kind));
  }

  [[nodiscard]] SheetPlace place(const CsvRow& row, std::size_t i) const {
    return {file_, row.line, i, header_.cell(i), row.cell(i)};
  }

 private:
  [[nodiscard]] SheetPlace heading(std::size_t i) const {
    return {file_, header_.line, i, {}, header_.cell(i)};
  }

  /// Fills in the positions of one kind. Its n columns must have the indices 0 to n - 1.
  void locate(LogColumn::Kind kind) {
    const std::size_t nowhere = columns_.size();
    starts_[kind] = positions_.size();
    positions_.resize(positions_.size() + size(kind), nowhere);
    std::size_t beyond = nowhere;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i].kind != kind) continue;
      if (columns_[i].index >= size(kind)) {
        beyond = i;
        continue;
      }
      std::size_t& known = positions_[starts_[kind] + columns_[i].index];
      if (known != nowhere) heading(i).fail({"is there twice, first as column ", std::to_string(known + 1)});
      known = i;
    }
    if (beyond == nowhere) return;
    std::size_t missing = 0;
    while (position(kind, missing) != nowhere) ++missing;
    heading(beyond).fail({"is there, but '", LogColumn::name(kind, missing),
                          "' is not; number the columns from 0, without gaps"});
  }

  /// To skip "constraint_0 (kg)" as an extra column would make every point feasible.
  void refuse_near_misses() const {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const LogColumn& column = columns_[i];
      if (column.resembles == LogColumn::extra || column.index < size(column.resembles)) continue;
      heading(i).fail({"is nearly '", LogColumn::name(column.resembles, column.index),
                       "'; name it so to have it read, or quite otherwise to have it skipped"});
    }
  }

  void require_variables(std::size_t dimension) const {
    const std::size_t found = size(LogColumn::variable);
    if (found > dimension) {
      heading(position(LogColumn::variable, dimension))
          .fail({"is one variable too many: the domain has ", std::to_string(dimension)});
    }
    if (found < dimension) {
      heading(columns_.size())
          .fail({"the header ends without a column '", log_format::variable_column(found),
                 "'; the domain has ", std::to_string(dimension),
                 dimension == 1 ? " variable" : " variables"});
    }
  }

  std::string_view file_;
  const CsvRow& header_;
  std::vector<LogColumn> columns_;
  std::array<std::size_t, LogColumn::extra + 1> sizes_{};
  /// Where each kind starts in `positions_`.
  std::array<std::size_t, LogColumn::extra + 1> starts_{};
  std::vector<std::size_t> positions_;
  std::size_t needed_width_ = 0;
};

}  // namespace evenstep::detail
