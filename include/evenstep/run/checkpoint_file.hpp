#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include <evenstep/run/checkpoint.hpp>

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <unistd.h>
#endif

namespace evenstep::detail {

/// A checkpoint on disk. At every moment the path holds a whole one, the old or the new.
class CheckpointFile {
 public:
  /// The path is resolved once, so that a link is followed, and the objective may change the directory.
  explicit CheckpointFile(const std::filesystem::path& path) : name_(path.string()) {
    std::error_code error;
    path_ = std::filesystem::absolute(path, error);
    if (!error) path_ = std::filesystem::weakly_canonical(path_, error);
    if (error) fail("the checkpoint cannot be written: " + error.message());
  }

  /// The payload, or nothing if there is no file.
  [[nodiscard]] std::optional<std::string> read() const {
    std::error_code error;
    const std::filesystem::file_type type = std::filesystem::status(path_, error).type();
    if (type == std::filesystem::file_type::not_found) return std::nullopt;
    if (type != std::filesystem::file_type::regular) fail("a checkpoint must be a regular file");
    std::ifstream in(path_, std::ios::binary);
    try {
      std::string payload = unsealed(in);
      if (in.peek() != EOF) throw CheckpointError("the checkpoint is damaged: more bytes follow its end");
      return payload;
    } catch (const CheckpointError& refusal) {
      fail(refusal.what());
    }
  }

  void write(const std::string& payload) const {
    std::filesystem::path draft = path_;
    draft += ".tmp";
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    std::error_code error = create(draft, sealed(payload));
    if (!error) std::filesystem::rename(draft, path_, error);
    if (error) {
      std::filesystem::remove(draft, ignored);
      fail("the checkpoint cannot be written: " + error.message());
    }
    // The new name lasts once the folder is on disk. Not every file system can be asked for that.
    flush_to_disk(path_.parent_path());
  }

  [[noreturn]] void fail(std::string_view why) const { throw CheckpointError(text(name_, ": ", why)); }

 private:
  static std::error_code create(const std::filesystem::path& path, const std::string& bytes) {
    std::FILE* file = std::fopen(path.string().c_str(), "wbx");
    if (file == nullptr) return {errno, std::generic_category()};
    int error = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size() ? 0 : errno;
    if (std::fclose(file) != 0 && error == 0) error = errno;
    return {error == 0 ? flush_to_disk(path) : error, std::generic_category()};
  }

  /// Returns an error number, or 0.
  static int flush_to_disk([[maybe_unused]] const std::filesystem::path& path) {
    int error = 0;
#if __has_include(<unistd.h>)
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return errno;
    if (::fsync(descriptor) != 0 && errno != EINVAL) error = errno;
    ::close(descriptor);
#endif
    return error;
  }

  std::string name_;
  std::filesystem::path path_;
};

}  // namespace evenstep::detail
