#pragma once

// From the rows below a log's header to evaluations.

#include <Eigen/Core>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <system_error>

#include <evenstep/core/outcome.hpp>
#include <evenstep/storage/csv.hpp>
#include <evenstep/storage/decimal.hpp>
#include <evenstep/storage/log_columns.hpp>
#include <evenstep/storage/log_format.hpp>
#include <evenstep/storage/sheet_numbers.hpp>

namespace evenstep::detail {

struct LogRow {
  /// The `evaluation` column; 0 if it is absent or not a whole number.
  std::int64_t number = 0;
  Evaluation evaluation;
};

inline bool is_newer_log_tag(std::string_view cell) {
  const std::string lower = lower_case(cell);
  std::string_view version = lower;
  return lower != log_format::tag && skip_prefix(version, log_format::tag_prefix) && !version.empty() &&
         version[0] != '0' && leading_digits(version) == version.size();
}

inline void refuse_newer_log(const SheetPlace& tag) {
  if (!is_newer_log_tag(tag.cell)) return;
  tag.fail({"is a newer format than ", log_format::tag, "; read it with a newer evenstep"});
}

/// Takes the rows in their order. A row costs time in proportion to its own cells, not to the header's.
class LogRowReader {
 public:
  /// It keeps a reference to `file` and to `header`.
  LogRowReader(std::string_view file, const CsvRow& header, char separator, const LogVariables& variables)
      : header_(header), separator_(separator), columns_(file, header, variables), numbers_(separator) {
    require_sound_quotes(header);
    format_is_last_ = columns_[header.cells.size() - 1].kind == LogColumn::format;
    is_tagged_ = format_is_last_ && columns_[0].kind == LogColumn::evaluation;
  }

  /// A sort that takes the header along leaves rows above it, which must not pass for a title.
  void refuse_data_in_title(const CsvRow& row) const {
    std::size_t numbers = 0;
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      if (!columns_[i].holds_numbers() || row.cells[i].empty()) continue;
      if (parse_decimal(row.cells[i])) ++numbers;
    }
    if (numbers <= columns_.size(LogColumn::variable)) return;
    columns_.place(row, columns_.position(LogColumn::variable))
        .fail({"is in a row of numbers above the header on line ", std::to_string(header_.line),
               "; move the row below the header, or delete it"});
  }

  /// Fills an empty `result`. False for a row that holds no evaluation.
  bool read(const CsvRow& row, LogRow& result) {
    if (repeats_header(row)) return false;
    if (columns_.size(LogColumn::format) > 0) refuse_newer_log(tag_place(row));
    if (is_torn(row)) return false;
    require_sound_quotes(row);
    require_width(row);
    const Counts filled = count_filled(row);
    if (filled == Counts{} && row.width >= columns_.needed_width()) return false;
    read_numbers(row, filled, result.evaluation);
    check_tag(row);
    result.number = whole_number(columns_.cell(row, LogColumn::evaluation));
    return true;
  }

  /// Call it after the last row.
  void finish() const { numbers_.require_known_mark(); }

 private:
  /// One for each kind of column that holds numbers.
  using Counts = std::array<std::size_t, LogColumn::value + 1>;

  [[nodiscard]] SheetPlace tag_place(const CsvRow& row) const {
    return columns_.place(row, columns_.position(LogColumn::format));
  }

  [[nodiscard]] bool repeats_header(const CsvRow& row) const {
    return row.cells == header_.cells && !row.open_quote;
  }

  [[nodiscard]] bool is_torn(const CsvRow& row) const {
    if (row.has_line_end) return false;
    if (format_is_last_ && !has_foreign_format_) {
      const std::string tag = lower_case(tag_place(row).cell);
      if (tag == log_format::tag) return false;
      if (is_tagged_ ? row.cells.size() <= header_.cells.size() : log_format::tag.starts_with(tag))
        return true;
    }
    const std::size_t needed = columns_.needed_width();
    if (row.width != needed) return row.width < needed;
    // It ends on the separator before the last number, as does a whole row of a failed evaluation.
    const bool may_be_empty = columns_[needed - 1].kind != LogColumn::variable && has_failed(row);
    return row.cells.size() < needed && !may_be_empty;
  }

  [[nodiscard]] bool has_failed(const CsvRow& row) const {
    const std::string_view value = columns_.cell(row, LogColumn::value);
    return is_error_cell(value) || !std::isfinite(parse_decimal(value).value_or(0));
  }

  void require_sound_quotes(const CsvRow& row) const {
    if (row.open_quote) columns_.place(row, row.width - 1).fail({"has a quote that is never closed"});
    if (!row.stray_quote) return;
    // A remark such as `"best" so far` does no harm, unless its quotes reach over lines.
    for (std::size_t i = *row.stray_quote; i < row.cells.size(); ++i) {
      const bool is_number = i == *row.stray_quote && columns_[i].holds_numbers();
      if (is_number || row.cells[i].find('\n') != std::string_view::npos) {
        columns_.place(row, i).fail({"goes on after its closing quote"});
      }
    }
  }

  void require_width(const CsvRow& row) const {
    if (row.width <= header_.width) return;
    // A bare comma in a number pushes the later cells right. An extra column at the end would hide that.
    const bool may_be_shifted = separator_ == ',' && columns_[header_.width - 1].kind == LogColumn::extra;
    if (row.cells.size() <= header_.width && !may_be_shifted) return;
    columns_.place(row, row.cells.size() > header_.width ? row.cells.size() - 1 : header_.width)
        .fail({"lies beyond the header's ", std::to_string(header_.width), " columns",
               separator_ == ',' ? "; a comma within a cell needs quotes, or semicolons between cells" : ""});
  }

  void check_tag(const CsvRow& row) {
    if (columns_.size(LogColumn::format) == 0) return;
    const SheetPlace place = tag_place(row);
    const std::string tag = lower_case(place.cell);
    if (tag == log_format::tag) {
      is_tagged_ = true;
      return;
    }
    const bool added_by_hand = tag.empty() && columns_.cell(row, LogColumn::evaluation).empty();
    if (added_by_hand) return;
    if (is_tagged_ || tag.starts_with("evenstep")) {
      place.fail({tag.empty() ? "the cell " : "", "is not ", log_format::tag,
                  ", so the row may be cut short; delete the row, or write that there if it is whole"});
    }
    has_foreign_format_ = true;
  }

  [[nodiscard]] Counts count_filled(const CsvRow& row) const {
    Counts filled{};
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      if (columns_[i].holds_numbers() && !row.cells[i].empty()) ++filled[columns_[i].kind];
    }
    return filled;
  }

  void read_numbers(const CsvRow& row, const Counts& filled, Evaluation& evaluation) {
    evenstep::Outcome& outcome = evaluation.outcome;
    read_group(row, LogColumn::variable, evaluation.x);
    if (columns_.size(LogColumn::value) > 0) outcome.value = read_number(row, LogColumn::value, 0);
    const bool failed = !std::isfinite(outcome.value);
    if (!failed || filled[LogColumn::constraint] > 0)
      read_group(row, LogColumn::constraint, outcome.constraints);
    if (!failed || filled[LogColumn::equality] > 0) read_group(row, LogColumn::equality, outcome.equalities);
    if (!failed || filled[LogColumn::residual] > 0) read_group(row, LogColumn::residual, outcome.residuals);
  }

  void read_group(const CsvRow& row, LogColumn::Kind kind, Values& values) {
    values.resize(static_cast<Eigen::Index>(columns_.size(kind)));
    for (std::size_t i = 0; i < columns_.size(kind); ++i) values.data()[i] = read_number(row, kind, i);
  }

  double read_number(const CsvRow& row, LogColumn::Kind kind, std::size_t index) {
    const SheetPlace place = columns_.place(row, columns_.position(kind, index));
    const bool is_variable = kind == LogColumn::variable;
    if (place.cell.empty()) {
      place.fail({"the cell is empty; write a number", is_variable ? "" : ", or nan if the evaluation failed",
                  ", or delete the row"});
    }
    const double number = numbers_.read(place);
    if (is_variable && !std::isfinite(number)) place.fail({"is not a finite number, as a variable must be"});
    return number;
  }

  static std::int64_t whole_number(std::string_view cell) {
    std::int64_t whole = 0;
    const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), whole);
    if (error == std::errc() && end == cell.data() + cell.size()) return whole;
    const double number = may_be_thousands(cell) ? 0 : parse_decimal(cell).value_or(0);
    return std::abs(number) < 0x1p53 && number == std::floor(number) ? static_cast<std::int64_t>(number) : 0;
  }

  const CsvRow& header_;
  char separator_;
  LogColumns columns_;
  SheetNumbers numbers_;
  bool format_is_last_ = false;
  /// The header or a row has shown that the column `format` is ours.
  bool is_tagged_ = false;
  /// A row has shown that it is an extra column of the same name.
  bool has_foreign_format_ = false;
};

}  // namespace evenstep::detail
