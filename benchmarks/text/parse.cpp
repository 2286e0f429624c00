#include "text/parse.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>
#include <stdexcept>

#include <evenstep/storage/decimal.hpp>

namespace evenstep::bench {
namespace {

/// Levenshtein's distance.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// Drops the separators of 100_000, 100'000 and 100,000. A comma counts only before three digits.
std::string without_grouping(std::string_view text) {
  std::string digits;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::size_t run = std::min(text.find_first_not_of("0123456789", i + 1), text.size()) - i - 1;
    if (text[i] != '_' && text[i] != '\'' && !(text[i] == ',' && i > 0 && run == 3)) digits += text[i];
  }
  return digits;
}

}  // namespace

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, begin), text.size());
    if (const auto piece = trim(text.substr(begin, end - begin)); !piece.empty()) pieces.emplace_back(piece);
    begin = end + 1;
  }
  return pieces;
}

std::optional<double> to_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  return detail::parse_double(text);
}

double parse_number(std::string_view what, std::string_view text) {
  const auto value = to_number(text);
  if (!value || !std::isfinite(*value)) {
    throw std::invalid_argument(fmt::format("{}: {} is not a finite number", what, quote(text)));
  }
  return *value;
}

std::int64_t parse_count(std::string_view what, std::string_view text, std::int64_t least,
                         std::int64_t most) {
  std::string digits = without_grouping(trim(text));
  if (digits.ends_with('k') || digits.ends_with('K')) digits.replace(digits.size() - 1, 1, "e3");
  if (digits.ends_with('M')) digits.replace(digits.size() - 1, 1, "e6");
  const auto value = to_number(digits);
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value > static_cast<double>(most)) {
    throw std::invalid_argument(
        fmt::format("{}: {} is not a whole number from {} to {}", what, quote(text), least, most));
  }
  return static_cast<std::int64_t>(*value);
}

std::vector<int> parse_list(std::string_view what, std::string_view text, int least, int most) {
  std::set<int> values;
  for (const std::string& item : split(text, ",; ")) {
    const std::size_t dots = item.find("..");
    const std::size_t dash = dots != std::string::npos ? dots : item.find('-', 1);
    const bool is_range = dash != std::string::npos && !to_number(item);
    const auto first = parse_count(what, is_range ? item.substr(0, dash) : item, least, most);
    const auto last =
        is_range ? parse_count(what, item.substr(dash + (dash == dots ? 2 : 1)), least, most) : first;
    if (last < first) throw std::invalid_argument(fmt::format("{}: {} runs backwards", what, quote(item)));
    for (auto value = first; value <= last; ++value) values.insert(static_cast<int>(value));
  }
  if (values.empty()) throw std::invalid_argument(fmt::format("{}: the list is empty", what));
  return {values.begin(), values.end()};
}

bool parse_switch(std::string_view what, std::string_view text) {
  return find_name(what, text, {"off|false|no|0", "on|true|yes|1"}) == 1;
}

std::size_t find_name(std::string_view what, std::string_view name, const std::vector<std::string>& names) {
  const std::string key = name_key(name);
  std::size_t nearest = 0;
  std::size_t least_distance = std::numeric_limits<std::size_t>::max();
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (const std::string& spelling : split(names[i], "|")) {
      const std::size_t distance = edit_distance(key, name_key(spelling));
      if (distance == 0) return i;
      if (distance < least_distance) std::tie(nearest, least_distance) = std::pair(i, distance);
    }
  }
  std::string advice = fmt::format("did you mean '{}'?", names.empty() ? "" : first_spelling(names[nearest]));
  if (names.size() <= 12 && 2 * least_distance > key.size()) {
    std::vector<std::string> choices(names.size());
    std::transform(names.begin(), names.end(), choices.begin(), first_spelling);
    advice = fmt::format("choose from {}", fmt::join(choices, ", "));
  }
  throw std::invalid_argument(fmt::format("{}: {} is unknown; {}", what, quote(name), advice));
}

std::string first_spelling(std::string_view spellings) {
  return std::string(spellings.substr(0, spellings.find('|')));
}

}  // namespace evenstep::bench
