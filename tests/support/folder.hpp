#pragma once

#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

namespace support {

namespace fs = std::filesystem;

/// A folder for one test, with the path of a file in it.
struct Folder {
  fs::path root = fs::temp_directory_path() / ("evenstep-test-" + std::to_string(getpid()));
  fs::path file = root / "run.ckpt";

  Folder() { fs::create_directories(root); }
  ~Folder() { fs::remove_all(root); }

  [[nodiscard]] std::string read() const {
    std::ifstream in(file, std::ios::binary);
    return {std::istreambuf_iterator<char>(in), {}};
  }
  [[nodiscard]] std::ptrdiff_t lines() const {
    const std::string text = read();
    return std::count(text.begin(), text.end(), '\n');
  }
  void write(const std::string& bytes) const { std::ofstream(file, std::ios::binary) << bytes; }
};

}  // namespace support
