#pragma once

// From digits to the nearest double, whatever the locale and the standard library.

#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

/// As parse_double, without std::from_chars. The locale reaches strtod only through the decimal mark, so
/// strtod gets a number that has none: 1.25e3 as 125e1.
inline std::optional<double> parse_double_by_strtod(std::string_view text) {
  const double sign = skip_prefix(text, "-") ? -1 : 1;
  const std::string lower = lower_case(text);
  if (lower == "inf" || lower == "infinity") return sign * std::numeric_limits<double>::infinity();
  if (lower == "nan" || (lower.starts_with("nan(") && lower.ends_with(')'))) {
    return std::copysign(std::numeric_limits<double>::quiet_NaN(), sign);
  }

  std::string_view rest = lower;
  const auto take_digits = [&rest] {
    const std::string_view run = rest.substr(0, leading_digits(rest));
    rest.remove_prefix(run.size());
    return run;
  };
  std::string digits(take_digits());
  const std::string_view fraction = skip_prefix(rest, ".") ? take_digits() : "";
  digits += fraction;

  std::int64_t exponent = 0;
  if (skip_prefix(rest, "e")) {
    const bool negative = !skip_prefix(rest, "+") && skip_prefix(rest, "-");
    if (leading_digits(rest) == 0) return std::nullopt;
    constexpr std::int64_t beyond_any_text = std::int64_t{1} << 40U;
    for (const char c : take_digits()) {
      if (exponent < beyond_any_text) exponent = 10 * exponent + (c - '0');
    }
    if (negative) exponent = -exponent;
  }
  if (digits.empty() || !rest.empty()) return std::nullopt;
  if (digits.find_first_not_of('0') == std::string::npos) return std::copysign(0.0, sign);

  digits += 'e';
  digits += std::to_string(exponent - static_cast<std::int64_t>(fraction.size()));
  // errno cannot tell a subnormal from an underflow; the value can.
  const double value = std::strtod(digits.c_str(), nullptr);
  if (value == 0 || std::isinf(value)) return std::nullopt;
  return std::copysign(value, sign);
}

/// The number that the whole of `text` spells for std::from_chars, unless it overflows or underflows to 0.
inline std::optional<double> parse_double(std::string_view text) {
#ifdef __cpp_lib_to_chars
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size()) return value;
  // Some libraries call a subnormal out of range.
  if (error != std::errc::result_out_of_range) return std::nullopt;
#endif
  return parse_double_by_strtod(text);
}

/// A number as a sheet has it: with a decimal point or a decimal comma, and perhaps + or a typeset minus.
inline std::optional<double> parse_decimal(std::string_view text) {
  constexpr std::string_view minus_sign = "\xE2\x88\x92";
  text = trim(text);
  const bool typeset = skip_prefix(text, minus_sign);
  if (!typeset && skip_prefix(text, "+") && text.starts_with('-')) return std::nullopt;
  if (!typeset && text.find(',') == std::string_view::npos) return parse_double(text);
  std::string plain = typeset ? "-" : "";
  for (const char c : text) plain += c == ',' ? '.' : c;
  return parse_double(plain);
}

}  // namespace evenstep::detail
