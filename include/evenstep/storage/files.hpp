#pragma once

// All that differs between operating systems in writing a file that must survive a crash.

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#ifdef _WIN32
#include <io.h>
#include <share.h>

#include <chrono>
#include <thread>
#else
#include <unistd.h>
#endif

namespace evenstep::detail {

#ifdef _WIN32
// As in <windows.h>, whose macros a program should not get from us.
extern "C" __declspec(dllimport) int __stdcall MoveFileExW(const wchar_t*, const wchar_t*, unsigned long);
extern "C" __declspec(dllimport) unsigned long __stdcall GetLastError();
#endif

/// A path in UTF-8, for a message. On Windows, path::string may throw for what the code page cannot hold.
inline std::string path_text(const std::filesystem::path& path) {
  const auto letters = path.u8string();
  return {letters.begin(), letters.end()};
}

/// A path that stays the same file: links are followed, and the objective may change the directory.
inline std::filesystem::path resolved(const std::filesystem::path& path, std::error_code& error) {
  const std::filesystem::path whole = std::filesystem::absolute(path, error);
  return error ? whole : std::filesystem::weakly_canonical(whole, error);
}

inline bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code ignored;
  return !a.empty() && !b.empty() && resolved(a, ignored) == resolved(b, ignored);
}

#ifndef _WIN32
/// As fsync. On macOS that leaves the bytes in the drive's cache, so it serves there only where the file
/// system has nothing better.
inline int flush_descriptor(int descriptor) {
#ifdef F_FULLFSYNC
  if (::fcntl(descriptor, F_FULLFSYNC) == 0) return 0;
  if (errno != ENOTSUP && errno != EINVAL && errno != ENOTTY) return -1;
#endif
  return ::fsync(descriptor);
}
#endif

/// A file that takes bytes as they are, without a buffer. Child processes do not inherit it. After a failure
/// it does nothing more, and `error` says what failed first.
class OutputFile {
 public:
  enum class Mode {
    create,          ///< The file must not be there yet.
    create_private,  ///< The same, and only its owner may open it.
    append,          ///< The file is made if it is not there.
  };

  OutputFile(const std::filesystem::path& path, Mode mode) {
    const int flags = O_WRONLY | O_CREAT | (mode == Mode::append ? O_APPEND : O_EXCL);
#ifdef _WIN32
    note(::_wsopen_s(&descriptor_, path.c_str(), flags | _O_BINARY | _O_NOINHERIT, _SH_DENYNO,
                     _S_IREAD | _S_IWRITE));
#else
    descriptor_ = ::open(path.c_str(), flags | O_CLOEXEC, mode == Mode::create_private ? 0600 : 0666);
    if (descriptor_ < 0) note(errno);
#endif
  }

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() { close(); }

  [[nodiscard]] std::error_code error() const { return error_; }

  /// Takes the owner, the group and the permissions of another file, as far as the system allows. On Windows
  /// a new file has those of its folder.
  void copy_access_from([[maybe_unused]] const std::filesystem::path& path) const {
#ifndef _WIN32
    struct ::stat other {};
    if (error_ || ::stat(path.c_str(), &other) != 0) return;
    const bool same_group = ::fchown(descriptor_, other.st_uid, other.st_gid) == 0 ||
                            ::fchown(descriptor_, static_cast<::uid_t>(-1), other.st_gid) == 0;
    // Another group gets no more than everyone had.
    const ::mode_t group = same_group ? 0070U : (other.st_mode & 0007U) << 3U;
    ::fchmod(descriptor_, other.st_mode & (0707U | group));
#endif
  }

  /// Returns how many of the bytes it wrote.
  std::size_t write(std::string_view bytes) {
    const std::size_t size = bytes.size();
    while (!error_ && !bytes.empty()) {
      const std::string_view piece = bytes.substr(0, std::size_t{1} << 30U);
#ifdef _WIN32
      const int written = ::_write(descriptor_, piece.data(), static_cast<unsigned>(piece.size()));
#else
      const ::ssize_t written = ::write(descriptor_, piece.data(), piece.size());
#endif
      if (written > 0) {
        bytes.remove_prefix(static_cast<std::size_t>(written));
      } else if (written == 0 || errno != EINTR) {
        note(written == 0 ? EIO : errno);
      }
    }
    return size - bytes.size();
  }

  void flush_to_disk() {
    if (error_) return;
#ifdef _WIN32
    if (::_commit(descriptor_) != 0) note(errno);
#else
    // EINVAL says that this file system has no such thing as a flush.
    if (flush_descriptor(descriptor_) != 0 && errno != EINVAL) note(errno);
#endif
  }

  void close() {
    if (descriptor_ < 0) return;
#ifdef _WIN32
    if (::_close(std::exchange(descriptor_, -1)) != 0) note(errno);
#else
    if (::close(std::exchange(descriptor_, -1)) != 0) note(errno);
#endif
  }

 private:
  void note(int number) {
    if (!error_) error_.assign(number, std::generic_category());
  }

  int descriptor_ = -1;
  std::error_code error_;
};

/// Renames a closed file over `target` in one step, and has the new name written to disk.
inline std::error_code replace_file(const std::filesystem::path& draft, const std::filesystem::path& target) {
#ifdef _WIN32
  constexpr unsigned long replace_existing = 1;
  constexpr unsigned long write_through = 8;
  constexpr unsigned long access_denied = 5;
  constexpr unsigned long sharing_violation = 32;
  // Windows refuses while either file is open, and virus scanners open each new file for a moment.
  constexpr int most_tries = 20;
  constexpr std::chrono::milliseconds pause(10);
  for (int tries = 1; MoveFileExW(draft.c_str(), target.c_str(), replace_existing | write_through) == 0;
       ++tries) {
    const unsigned long error = GetLastError();
    const bool in_use = error == access_denied || error == sharing_violation;
    if (!in_use || tries == most_tries) return {static_cast<int>(error), std::system_category()};
    std::this_thread::sleep_for(pause);
  }
  return {};
#else
  std::error_code error;
  std::filesystem::rename(draft, target, error);
  if (error) return error;
  // The new name lasts once the folder is on disk. Not every file system can be asked for that.
  const std::filesystem::path folder = target.has_parent_path() ? target.parent_path() : ".";
  if (const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
    flush_descriptor(descriptor);
    ::close(descriptor);
  }
  return {};
#endif
}

/// Gives a path this content. At every moment it holds a whole file, the old or the new, and the new has the
/// permissions of the old.
inline std::error_code write_whole_file(const std::filesystem::path& path, std::string_view content) {
  std::filesystem::path draft = path;
  draft += ".tmp";
  std::error_code ignored;
  std::filesystem::remove(draft, ignored);
  const bool replaces = std::filesystem::exists(path, ignored);
  OutputFile file(draft, replaces ? OutputFile::Mode::create_private : OutputFile::Mode::create);
  if (replaces) file.copy_access_from(path);
  file.write(content);
  file.flush_to_disk();
  file.close();
  const std::error_code error = file.error() ? file.error() : replace_file(draft, path);
  if (error) std::filesystem::remove(draft, ignored);
  return error;
}

}  // namespace evenstep::detail
