#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

#include <evenstep/storage/encoding.hpp>
#include <evenstep/storage/words.hpp>

namespace evenstep::detail {

/// A cell of a sheet, with all that an error says about where it is.
struct SheetPlace {
  std::string_view file;
  std::size_t line = 0;
  /// From 0. Messages count from 1.
  std::size_t column = 0;
  std::string_view heading{};
  std::string_view cell{};

  /// Throws std::runtime_error: "run.csv, line 3, column 2 (x_0): 'abc' is not a number".
  [[noreturn, gnu::cold, gnu::noinline]] void fail(Words problem) const {
    std::string message = joined({", line ", std::to_string(line), ", column ", std::to_string(column + 1)});
    if (!heading.empty()) message += joined({" (", heading.substr(0, heading.find('\n')).substr(0, 60), ")"});
    message += joined({": ", cell.empty() ? "" : quote(cell), cell.empty() ? "" : " ", joined(problem)});
    // The message stays UTF-8, whatever the file's code page.
    for (std::size_t i = 0; (i += end_of_utf8(std::string_view(message).substr(i))) < message.size();) {
      message[i] = '?';
    }
    throw std::runtime_error(joined({file, message}));
  }
};

}  // namespace evenstep::detail
