#include "text/files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace evenstep::bench {
namespace {

[[noreturn]] void fail_on_file(std::string_view action, const std::filesystem::path& path, int error) {
  throw std::runtime_error(
      fmt::format("cannot {} {}: {}", action, path.string(), std::generic_category().message(error)));
}

void put_in_file(const std::filesystem::path& path, std::string_view content, std::ios::openmode mode) {
  std::error_code error;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), error);
  if (error) fail_on_file("create", path.parent_path(), error.value());
  std::ofstream file(path, mode | std::ios::binary);
  if (!(file << content << std::flush)) fail_on_file("write", path, errno);
}

}  // namespace

std::string read_file(const std::filesystem::path& path) {
  if (std::filesystem::is_directory(path)) fail_on_file("read", path, EISDIR);
  const std::ifstream file(path, std::ios::binary);
  if (!file) fail_on_file("read", path, errno);
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  if (std::filesystem::exists(path) && !std::filesystem::is_regular_file(path)) {
    put_in_file(path, content, std::ios::out);  // A pipe or a device must not be replaced.
    return;
  }
  const std::filesystem::path draft = path.string() + ".draft";
  put_in_file(draft, content, std::ios::trunc);
  std::filesystem::rename(draft, path);
}

void append_to_file(const std::filesystem::path& path, std::string_view content) {
  put_in_file(path, content, std::ios::app);
}

void refuse_existing(const std::filesystem::path& path) {
  if (std::filesystem::exists(path)) {
    throw std::runtime_error(
        fmt::format("{} exists already; choose another name, or pass --overwrite", path.string()));
  }
}

}  // namespace evenstep::bench
