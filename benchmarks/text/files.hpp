#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace evenstep::bench {

/// The bytes of a file. Throws std::runtime_error with the path and the cause.
std::string read_file(const std::filesystem::path& path);

/// Creates the file's folder and replaces the file in one step, so that a failure leaves the old one.
void write_file(const std::filesystem::path& path, std::string_view content);

/// Appends to a file, which is created if need be.
void append_to_file(const std::filesystem::path& path, std::string_view content);

/// Throws if `path` exists, with the advice to pass --overwrite.
void refuse_existing(const std::filesystem::path& path);

}  // namespace evenstep::bench
