#pragma once

#include <filesystem>
#include <mutex>
#include <vector>

#include "results/trial.hpp"
#include "study/plan.hpp"

namespace evenstep::bench {

/// Keeps a study in a folder. Each trial is appended to unfinished.csv as it ends, and results.csv takes the
/// place of that file when all have ended.
class Journal {
 public:
  /// A folder under evenstep-results/ that is named after the study: the first that holds no finished one.
  static std::filesystem::path default_folder(const Plan& plan);

  explicit Journal(const std::filesystem::path& folder)
      : finished_(folder / "results.csv"), unfinished_(folder / "unfinished.csv") {}

  /// Fills in those of `trials` that the folder holds. Throws if it holds any other, unless `overwrite`,
  /// which gives up finished results and what does not belong to this study.
  void open(std::vector<Trial>& trials, bool overwrite);

  /// Safe to call from several threads.
  void add(const Trial& trial);

  void close(const std::vector<Trial>& trials);

  bool is_open() const { return std::filesystem::exists(unfinished_); }
  const std::filesystem::path& finished_file() const { return finished_; }
  const std::filesystem::path& unfinished_file() const { return unfinished_; }

 private:
  std::filesystem::path finished_, unfinished_;
  std::mutex mutex_;
};

}  // namespace evenstep::bench
