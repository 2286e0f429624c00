#include "support/allocations.hpp"

#include <cstdlib>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define EVENSTEP_SANITIZED
#endif
#endif

#if defined(__GLIBC__) && !defined(EVENSTEP_SANITIZED) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)

namespace {
thread_local std::size_t allocation_count = 0;
}

// NOLINTBEGIN: these are the C library's names.
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* __libc_calloc(std::size_t count, std::size_t size);

extern "C" void* malloc(std::size_t size) noexcept {
  ++allocation_count;
  return __libc_malloc(size);
}

extern "C" void* calloc(std::size_t count, std::size_t size) noexcept {
  ++allocation_count;
  return __libc_calloc(count, size);
}
// NOLINTEND

std::optional<std::size_t> support::allocations() { return allocation_count; }

#else

std::optional<std::size_t> support::allocations() { return std::nullopt; }

#endif
