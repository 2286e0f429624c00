#pragma once

#include <cstddef>
#include <optional>

namespace support {

/// The calls of malloc that this thread has made, Eigen's and `new`'s among them. Empty where they cannot be
/// counted: under a sanitizer, or without glibc.
std::optional<std::size_t> allocations();

}  // namespace support
