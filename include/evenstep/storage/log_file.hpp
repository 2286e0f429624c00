#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <evenstep/storage/files.hpp>
#include <evenstep/storage/log_lines.hpp>

namespace evenstep::detail {

/// A log on disk, to which a run adds a row as each evaluation ends. docs/log.md has the format.
class LogFile {
 public:
  /// Only reads. It refuses a file that is not a log of these variables, or of outcomes of these sizes.
  LogFile(const std::filesystem::path& path, const LogVariables& variables, const Sizes& sizes)
      : name_(path_text(path)), layout_{variables} {
    std::error_code error;
    path_ = resolved(path, error);
    if (error) fail("the log cannot be written: " + error.message());
    if (std::filesystem::is_regular_file(path_, error)) inspect();
    check_columns(sizes);
  }

  /// A failure here ends the run before anything can be lost. The file does not change until it gets a row,
  /// whose columns may yet refuse it.
  void open() {
    const std::error_code error = file_.emplace(path_, OutputFile::Mode::append).error();
    if (error) fail("the log cannot be written: " + error.message());
  }

  /// The whole rows that begin at this offset or later. Rows that another program has saved with quotes are
  /// left out: they have moved, so an offset does not tell whose they are.
  [[nodiscard]] std::vector<LogLine> rows_from(std::uint64_t offset) const {
    std::vector<LogLine> rows;
    if (offset >= bytes_) return rows;
    std::ifstream in(path_, std::ios::binary);
    std::string line;
    if (offset == 0) {
      read_header(in, line);
    } else {
      std::getline(in.seekg(static_cast<std::streamoff>(offset - 1)),
                   line);  // The line end before the offset.
    }
    while (std::getline(in, line)) {
      if (std::optional<LogLine> row = layout_.read(line)) rows.push_back(std::move(*row));
    }
    return rows;
  }

  /// Throws if the file has other columns than `sizes`, those of the run so far, call for. A failure to write
  /// is only noted: the row waits in memory, and goes out with a later one.
  void add(std::int64_t number, const double* x, const Outcome& outcome, const Sizes& sizes) {
    check_columns(sizes);
    mend_last_line();
    if (!has_header_ || (only_failures_ && !fits(sizes))) lay_out({layout_.variables, sizes.counts()});
    only_failures_ = only_failures_ && !(outcome.value < infinity);
    if (waiting_.size() < most_waiting_bytes && fits(sizes)) {
      layout_.write(waiting_, number, x, outcome);
    } else {
      ++lost_rows_;
    }
    write_waiting();
  }

  /// Has all rows written to disk, and returns the length of the file.
  std::uint64_t flush() {
    write_waiting();
    if (!file_->error()) {
      file_->flush_to_disk();
      if (file_->error()) flush_error_ = file_->error();
    }
    return bytes_ + (unended_ ? 1 : 0);
  }

  /// Why rows are missing from the file, if any may be.
  [[nodiscard]] std::string error() const {
    if (!waiting_.empty() || lost_rows_ > 0) {
      const std::int64_t missing = lost_rows_ + std::count(waiting_.begin(), waiting_.end(), '\n');
      return text(name_, ": the log cannot be written: ", error_.message(), "; lines not written: ", missing);
    }
    if (!flush_error_) return {};
    return text(name_, ": the log cannot be written to disk: ", flush_error_.message(),
                "; rows may be missing");
  }

 private:
  static constexpr std::size_t most_waiting_bytes = std::size_t{1} << 26U;

  [[noreturn]] void fail(std::string_view why) const { throw std::runtime_error(text(name_, ": ", why)); }

  [[noreturn]] void refuse(const Sizes& sizes) const {
    std::string header = LogLayout{layout_.variables, sizes.counts()}.header();
    header.pop_back();
    fail(text("the file has other columns than this run's log, ", quote(header), "; choose another path"));
  }

  /// Whether the columns are right, as far as the sizes are known.
  [[nodiscard]] bool fits(const Sizes& sizes) const {
    const Sizes::Counts counts = sizes.counts();
    for (std::size_t k = 0; k < counts.size(); ++k) {
      if ((counts[k] > 0 || sizes.known()) && counts[k] != layout_.counts[k]) return false;
    }
    return true;
  }

  /// Failures may leave their vectors out, so a file of nothing else may lack columns.
  void check_columns(const Sizes& sizes) const {
    if (fits(sizes)) return;
    for (std::size_t k = 0; k < layout_.counts.size(); ++k) {
      const bool lacking = only_failures_ && layout_.counts[k] == 0;
      if (!lacking && layout_.counts[k] != sizes.counts()[k]) refuse(sizes);
    }
  }

  /// Says whether it has its line end. One within the quotes of a name does not count.
  bool read_header(std::istream& in, std::string& header) const {
    std::getline(in, header);
    std::string more;
    for (std::size_t lines = 1; lines < layout_.variables.header_lines() && !in.eof(); ++lines) {
      if (std::count(header.begin(), header.end(), '"') % 2 == 0) break;
      std::getline(in, more);
      header += '\n' + more;
    }
    return !in.eof();
  }

  /// Finds the columns of the file, and the end of its last whole line.
  void inspect() {
    std::ifstream in(path_, std::ios::binary);
    if (!in) fail("the log cannot be read");
    std::string line;
    if (!read_header(in, line)) {
      const std::string opening = layout_.variables.opening();
      if (!opening.starts_with(line) && !line.starts_with(opening)) refuse({});
      torn_ = !line.empty();
      return;
    }
    const std::optional<LogLayout> found = LogLayout::of(line, layout_.variables);
    if (!found) refuse({});
    layout_ = *found;
    has_header_ = true;
    for (bytes_ = line.size() + 1; std::getline(in, line); bytes_ += line.size() + (in.eof() ? 0 : 1)) {
      // A last line without a line end is whole if its last cell is.
      torn_ = in.eof() && !ends_with_log_tag(line);
      if (torn_) return;
      unended_ = in.eof();
      if (!only_failures_) continue;
      const std::optional<LogLine> row = layout_.read(line);
      only_failures_ = row && !(row->evaluation.outcome.value < infinity);
    }
  }

  /// Writes the header, and again under it the failures that there are so far.
  void lay_out(const LogLayout& layout) {
    if (!has_header_) {
      waiting_ = layout.header();
    } else {
      write_waiting();
      if (!waiting_.empty()) return;
      std::string content = layout.header();
      for (const LogLine& row : rows_from(0)) {
        layout.write(content, row.number, row.evaluation.x.data(), row.evaluation.outcome);
      }
      file_->close();
      error_ = write_whole_file(path_, content);
      file_.emplace(path_, OutputFile::Mode::append);
      if (error_) return;
      bytes_ = content.size();
    }
    layout_ = layout;
    has_header_ = true;
  }

  void mend_last_line() {
    if (std::exchange(unended_, false)) waiting_ = "\n";
    if (!torn_) return;
    std::filesystem::resize_file(path_, bytes_, error_);
    torn_ = static_cast<bool>(error_);
  }

  void write_waiting() {
    if (waiting_.empty() || torn_) return;
    if (file_->error()) file_.emplace(path_, OutputFile::Mode::append);
    const std::size_t written = file_->write(waiting_);
    waiting_.erase(0, written);
    bytes_ += written;
    if (file_->error()) error_ = file_->error();
  }

  std::string name_;
  std::filesystem::path path_;
  LogLayout layout_;
  std::optional<OutputFile> file_;
  bool has_header_ = false;
  bool only_failures_ = true;
  bool torn_ = false;     // Part of a line follows the whole ones.
  bool unended_ = false;  // The last line is whole but for its line end.
  std::uint64_t bytes_ = 0;
  std::string waiting_;
  std::int64_t lost_rows_ = 0;
  std::error_code error_;
  std::error_code flush_error_;  // The system may have dropped the rows, so no later flush makes up for it.
};

}  // namespace evenstep::detail
