#pragma once

// From the header of a log to what each column holds.

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/storage/csv.hpp>
#include <evenstep/storage/log_column.hpp>
#include <evenstep/storage/log_variables.hpp>
#include <evenstep/storage/sheet_place.hpp>
#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

/// The columns of a log, which are known to fit the domain and to leave no gap in any group.
class LogColumns {
 public:
  /// It keeps a reference to `file` and to `header`.
  LogColumns(std::string_view file, const CsvRow& header, const LogVariables& variables)
      : file_(file), header_(header) {
    for (const std::string_view cell : header.cells) columns_.push_back(LogColumn::named(cell));
    if (variables.named()) find_by_name(variables);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      ++sizes_[columns_[i].kind];
      if (columns_[i].holds_numbers()) needed_width_ = i + 1;
    }
    for (unsigned kind = 0; kind < LogColumn::extra; ++kind) locate(static_cast<LogColumn::Kind>(kind));
    refuse_near_misses();
    require_variables(variables.size());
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

  /// Gives the variables the columns that have their names, unless the header numbers them instead.
  void find_by_name(const LogVariables& variables) {
    std::vector<LogColumn> by_name = columns_;
    std::vector<bool> found(variables.size());
    std::optional<std::size_t> numbered;  // A column such as x_0 that is no variable's name.
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (const std::optional<std::size_t> variable = variables.find(header_.cells[i])) {
        by_name[i] = {LogColumn::variable, *variable};
        found[*variable] = true;
      } else if (columns_[i].kind == LogColumn::variable && !numbered) {
        numbered = i;
      }
    }
    const auto missing =
        static_cast<std::size_t>(std::find(found.begin(), found.end(), false) - found.begin());
    if (missing < found.size()) {
      if (numbered) return;
      const auto legacy = [](std::string_view cell) { return end_of_utf8(cell) < cell.size(); };
      heading(columns_.size())
          .fail({"the header ends without a column ", quote(variables.heading(missing)),
                 ", the name of variable ", std::to_string(missing),
                 std::any_of(header_.cells.begin(), header_.cells.end(), legacy)
                     ? "; save the file as CSV UTF-8"
                     : ""});
    }
    if (numbered) heading(*numbered).fail({"is a variable that the domain does not have; it has names"});
    columns_ = by_name;
    refuse_other_variables();
  }

  /// In a log that a run wrote, all columns before `value` are variables. To skip one would mix up two
  /// problems.
  void refuse_other_variables() const {
    if (columns_.front().kind != LogColumn::evaluation || columns_.back().kind != LogColumn::format) return;
    for (std::size_t i = 1; i < columns_.size() && columns_[i].kind != LogColumn::value; ++i) {
      if (columns_[i].kind != LogColumn::extra || header_.cells[i].empty()) continue;
      heading(i).fail(
          {"is a variable that the domain does not have; if it is a remark, move it after 'value'"});
    }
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
