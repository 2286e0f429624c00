#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "score/figure.hpp"

namespace evenstep::bench {

/// The figures of an earlier score, by suite. Each has an estimate.
struct StoredFigures {
  /// Throws std::runtime_error, which names the file, and the line if it is damaged.
  static StoredFigures read(const std::filesystem::path& file);
  void write(const std::filesystem::path& file) const;

  /// Null if there is none of that name.
  const Figure* find(const std::string& suite, const std::string& name) const;

  /// These become the suite's figures. One that could not be measured stays as it was.
  void replace(const std::string& suite, const std::vector<Figure>& figures);

  std::map<std::string, std::vector<Figure>> by_suite;
};

}  // namespace evenstep::bench
