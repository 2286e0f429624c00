#include "text/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <stdexcept>

namespace evenstep::bench {
namespace {

void append_utf8(std::string& text, std::uint32_t code) {
  const unsigned tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((tail == 0 ? 0 : 0xFF80U >> tail) | (code >> (6 * tail)));
  for (unsigned i = tail; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t i) {
    return std::uint32_t{static_cast<unsigned char>(bytes[big_endian ? i : i + 1])} << 8U |
           static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    std::uint32_t code = unit(i);
    if ((code & 0xFC00U) == 0xD800U && i + 3 < bytes.size()) {
      i += 2;
      code = 0x10000U + ((code & 0x3FFU) << 10U) + (unit(i) & 0x3FFU);
    }
    append_utf8(text, code);
  }
  return text;
}

/// The position of the first byte that is not part of UTF-8 text, or the size.
std::size_t end_of_utf8(std::string_view text) {
  const auto ones = [&](std::size_t i) {
    return static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(text[i])));
  };
  for (std::size_t i = 0; i < text.size(); i += std::max<std::size_t>(ones(i), 1)) {
    if (text[i] == '\0' || ones(i) == 1 || ones(i) > 4) return i;
    for (std::size_t j = i + 1; j < i + ones(i); ++j) {
      if (j == text.size() || ones(j) != 1) return i;
    }
  }
  return text.size();
}

}  // namespace

std::string decode_text(std::string_view name, std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw std::runtime_error(fmt::format("{} is a workbook or an archive; save it as CSV", name));
  }
  const bool little_endian = bytes.starts_with("\xFF\xFE") || bytes.find('\0') == 1;
  const bool big_endian = bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0');
  std::string raw = little_endian || big_endian ? from_utf16(bytes, big_endian) : std::string(bytes);
  while (raw.starts_with("\xEF\xBB\xBF")) raw.erase(0, 3);
  if (raw.ends_with('\x1A')) raw.pop_back();

  std::string text;
  for (std::size_t i = 0; i < raw.size(); ++i) {
    if (raw[i] != '\r') {
      text += raw[i];
    } else if (raw[i + 1] != '\n') {
      text += '\n';
    }
  }
  if (const std::size_t end = end_of_utf8(text); end < text.size()) {
    const auto line = 1 + std::count(text.data(), text.data() + end, '\n');
    throw std::runtime_error(
        fmt::format("{}, line {}: this is not UTF-8 text; save it as CSV UTF-8", name, line));
  }
  return text;
}

}  // namespace evenstep::bench
