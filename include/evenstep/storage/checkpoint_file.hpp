#pragma once

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include <evenstep/storage/checkpoint_format.hpp>
#include <evenstep/storage/files.hpp>

namespace evenstep::detail {

/// A checkpoint on disk. At every moment the path holds a whole one, the old or the new.
class CheckpointFile {
 public:
  explicit CheckpointFile(const std::filesystem::path& path) : name_(path_text(path)) {
    std::error_code error;
    path_ = resolved(path, error);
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
    const std::error_code error = write_whole_file(path_, sealed(payload));
    if (error) fail("the checkpoint cannot be written: " + error.message());
  }

  [[noreturn]] void fail(std::string_view why) const { throw CheckpointError(text(name_, ": ", why)); }

 private:
  std::string name_;
  std::filesystem::path path_;
};

}  // namespace evenstep::detail
