#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include <evenstep/storage/decimal.hpp>
#include <evenstep/storage/sheet_place.hpp>
#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

/// Whether a number is like 1,234 or -12.345. No thousands separator gives 0.123, 1234.567 or 1.234e5.
inline bool may_be_thousands(std::string_view number) {
  const std::size_t first = number.find_first_of("0123456789.,");
  if (first == std::string_view::npos) return false;
  number.remove_prefix(first);
  const std::size_t whole = leading_digits(number);
  return whole >= 1 && whole <= 3 && number[0] != '0' && number.size() == whole + 4 &&
         (number[whole] == '.' || number[whole] == ',') && leading_digits(number.substr(whole + 1)) == 3;
}

/// What a spreadsheet or R writes in place of a result: #N/A, #DIV/0! and their translations, Err:502, NA.
/// Not #NAME?, which can be a spreadsheet's reading of -inf, nor the #### of a narrow column.
inline bool is_error_cell(std::string_view cell) {
  const std::string word = lower_case(cell);
  if (word == "na" || word == "n/a" || word.starts_with("err:")) return true;
  return word.size() > 1 && word[0] == '#' && word[1] != '#' && !is_digit(word[1]) && !word.ends_with('?');
}

/// Reads the numbers of one sheet, and makes sure that together they show which mark is the decimal one.
class SheetNumbers {
 public:
  explicit SheetNumbers(char separator) : separator_(separator) {}

  /// NaN for an error cell.
  double read(const SheetPlace& place) {
    const std::optional<double> number = parse_decimal(place.cell);
    if (!number && is_error_cell(place.cell)) return std::numeric_limits<double>::quiet_NaN();
    if (!number) {
      place.fail(
          {"is not a plain number that a double can hold; write it without units or thousands separators"});
    }
    for (const char c : place.cell) {
      if (c == '.' || c == ',') note_mark(c, place);
    }
    return *number;
  }

  /// Call it after the last number.
  void require_known_mark() const {
    const bool plain_csv = separator_ == ',' && mark_ == '.';
    if (mark_ == '\0' || is_sure_ || plain_csv) return;
    witness_.fail({"may have a thousands separator, and no other number shows the decimal mark; ",
                   "format the column without separators, or with four decimals"});
  }

 private:
  void note_mark(char mark, const SheetPlace& place) {
    if (mark_ != '\0' && mark != mark_) {
      const bool blame_earlier = !is_sure_ && !may_be_thousands(place.cell);
      fail_on_both_marks(blame_earlier ? witness_ : place, blame_earlier ? place : witness_);
    }
    if (is_sure_) return;
    is_sure_ = !may_be_thousands(place.cell);
    if (is_sure_ || mark_ == '\0') witness_ = place;
    mark_ = mark;
  }

  [[noreturn]] static void fail_on_both_marks(const SheetPlace& odd, const SheetPlace& other) {
    odd.fail({"and ", quote(other.cell), " on line ", std::to_string(other.line),
              " have different marks; use one decimal mark, and no thousands separators"});
  }

  char separator_;
  char mark_ = '\0';
  bool is_sure_ = false;
  /// The number that proves the mark, or else the first that has it.
  SheetPlace witness_;
};

}  // namespace evenstep::detail
