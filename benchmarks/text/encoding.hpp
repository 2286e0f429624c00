#pragma once

#include <string>
#include <string_view>

namespace evenstep::bench {

/// The text of a file in UTF-8 or UTF-16, as UTF-8 with no byte-order mark and with \n for every line end.
/// Throws std::runtime_error, starting with `name`, for anything else.
std::string decode_text(std::string_view name, std::string_view bytes);

}  // namespace evenstep::bench
