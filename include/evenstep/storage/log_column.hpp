#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include <evenstep/storage/csv.hpp>
#include <evenstep/storage/log_format.hpp>
#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

/// What a column holds, by the log's own headings.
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
    const std::string key = name_key(heading, log_format::punctuation);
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

}  // namespace evenstep::detail
