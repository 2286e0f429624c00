#pragma once

// Values and names as people type them. Each function throws std::invalid_argument with one line that
// starts with `what`.

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/storage/words.hpp>

namespace evenstep::bench {

using detail::lower_case;
using detail::name_key;
using detail::quote;
using detail::trim;

/// The trimmed, non-empty pieces of `text` between any of the `separators`.
std::vector<std::string> split(std::string_view text, std::string_view separators);

/// The number that the whole of `text` spells, whatever the locale.
std::optional<double> to_number(std::string_view text);

/// A finite number.
double parse_number(std::string_view what, std::string_view text);

/// A whole number from `least` to `most`: 100000, 1e5, 100_000, 100,000 or 100k.
std::int64_t parse_count(std::string_view what, std::string_view text, std::int64_t least, std::int64_t most);

/// Whole numbers and ranges, such as 2,5,10 or 1-5,7: sorted, and each once.
std::vector<int> parse_list(std::string_view what, std::string_view text, int least, int most);

/// on, true, yes or 1; off, false, no or 0.
bool parse_switch(std::string_view what, std::string_view text);

/// The index of `name` among `names`, each of which lists its spellings as "name|alias|alias". The error
/// for an unknown name suggests the nearest.
std::size_t find_name(std::string_view what, std::string_view name, const std::vector<std::string>& names);

template <typename Entry>
concept Named = std::same_as<decltype(Entry::names), std::string>;

/// The entry whose `names` hold `name`, as find_name has it.
template <Named Entry>
const Entry& find_entry(std::string_view what, std::string_view name, const std::vector<Entry>& entries) {
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (const Entry& entry : entries) names.push_back(entry.names);
  return entries[find_name(what, name, names)];
}

/// The first spelling in "name|alias|alias".
std::string first_spelling(std::string_view spellings);

}  // namespace evenstep::bench
