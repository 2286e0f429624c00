#pragma once

// From the bytes of a text file to its text. Errors are std::runtime_error, and start with the file's name.

#include <bit>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

inline void append_utf8(std::string& text, std::uint32_t code) {
  const unsigned tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((tail == 0 ? 0 : 0xFF80U >> tail) | (code >> (6 * tail)));
  for (unsigned i = tail; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

inline std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t i) {
    return std::uint32_t{static_cast<unsigned char>(bytes[big_endian ? i : i + 1])} << 8U |
           static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    std::uint32_t code = unit(i);
    // Half a pair must not swallow the separator or the line end after it.
    if ((code & 0xFC00U) == 0xD800U && i + 3 < bytes.size() && (unit(i + 2) & 0xFC00U) == 0xDC00U) {
      i += 2;
      code = 0x10000U + ((code & 0x3FFU) << 10U) + (unit(i) & 0x3FFU);
    }
    append_utf8(text, code);
  }
  return text;
}

/// The text of a file, with no byte-order mark and with \n for every line end. UTF-16 becomes UTF-8. Other
/// bytes stay as they are, so the ASCII in a legacy code page can be read without a guess at the rest.
inline std::string decode_text(std::string_view name, std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw std::runtime_error(joined({name, " is a workbook or an archive; save it as CSV"}));
  }
  const bool little_endian = bytes.starts_with("\xFF\xFE") || bytes.find('\0') == 1;
  const bool big_endian = bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0');
  std::string text = little_endian || big_endian ? from_utf16(bytes, big_endian) : std::string(bytes);
  if (text.ends_with('\x1A')) text.pop_back();

  std::string_view rest = text;
  while (rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
  std::size_t size = 0;
  for (std::size_t i = text.size() - rest.size(); i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[size++] = text[i];
    } else if (text[i + 1] != '\n') {
      text[size++] = '\n';
    }
  }
  text.resize(size);
  return text;
}

/// The position of the first byte that is not part of UTF-8 text, or the size.
inline std::size_t end_of_utf8(std::string_view text) {
  const auto ones = [&](std::size_t i) {
    return static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(text[i])));
  };
  for (std::size_t i = 0; i < text.size(); i += ones(i) == 0 ? 1 : ones(i)) {
    if (text[i] == '\0' || ones(i) == 1 || ones(i) > 4) return i;
    for (std::size_t j = i + 1; j < i + ones(i); ++j) {
      if (j == text.size() || ones(j) != 1) return i;
    }
  }
  return text.size();
}

/// For a reader that uses the words of a file, and so cannot take a legacy code page.
inline void require_utf8(std::string_view name, std::string_view text) {
  const std::size_t end = end_of_utf8(text);
  if (end == text.size()) return;
  std::size_t line = 1;
  for (const char c : text.substr(0, end)) line += c == '\n' ? 1 : 0;
  throw std::runtime_error(
      joined({name, ", line ", std::to_string(line), ": this is not UTF-8 text; save it as CSV UTF-8"}));
}

}  // namespace evenstep::detail
