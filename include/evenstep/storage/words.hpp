#pragma once

// Small operations on what people type. None depends on the locale.

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace evenstep::detail {

/// The parts of a message. Unlike the arguments of `text`, they instantiate nothing for each call.
using Words = std::initializer_list<std::string_view>;

inline std::string joined(Words words) {
  std::string all;
  for (const std::string_view word : words) all += word;
  return all;
}

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }

inline std::size_t leading_digits(std::string_view text) {
  std::size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  return count;
}

/// Removes `prefix` if `text` starts with it, and says whether it did.
inline bool skip_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

/// A name without case or punctuation, so that CMA-ES, cma_es and cmaes are equal.
inline std::string name_key(std::string_view name, std::string_view punctuation = "-_ /()") {
  std::string key;
  for (const char c : lower_case(name)) {
    if (punctuation.find(c) == std::string_view::npos) key += c;
  }
  return key;
}

/// `text` in quotes, shortened and on one line, for a message.
inline std::string quote(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string shown(text.substr(0, longest));
  for (char& c : shown) c = static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  return joined({"'", shown, text.size() > longest ? "...'" : "'"});
}

}  // namespace evenstep::detail
