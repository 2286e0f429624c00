#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace evenstep {

/// A checkpoint could not be read or written, or it belongs to another run. The message says which.
class CheckpointError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

template <typename T>
concept Number = std::is_arithmetic_v<T>;

template <typename T>
concept TextPart = Number<T> || std::convertible_to<const T&, std::string_view>;

[[gnu::noinline]] inline void append_words(std::string& message, std::string_view words) { message += words; }

/// Appends words as they are, and a number in the shortest form that reads back exactly.
template <TextPart Part>
void append(std::string& message, const Part& part) {
  if constexpr (std::same_as<Part, bool>) {
    message += part ? "true" : "false";
  } else if constexpr (Number<Part>) {
    std::array<char, 48> digits{};
    append_words(message,
                 {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), part).ptr});
  } else {
    append_words(message, part);
  }
}

template <TextPart... Parts>
std::string text(const Parts&... parts) {
  std::string message;
  (append(message, parts), ...);
  return message;
}

template <TextPart... Parts>
// NOLINTNEXTLINE(performance-unnecessary-value-param): by value, literals of all lengths share one instance.
[[noreturn, gnu::cold, gnu::noinline]] void refuse(Parts... parts) {
  throw std::invalid_argument(text(parts...));
}

/// Throws std::invalid_argument unless `holds`. The parts name the field, its value and the rule.
template <TextPart... Parts>
inline void require(bool holds, const Parts&... parts) {
  if (!holds) refuse(parts...);
}

}  // namespace detail
}  // namespace evenstep
