#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <evenstep/core/names.hpp>
#include <evenstep/storage/csv_text.hpp>
#include <evenstep/storage/log_column.hpp>

namespace evenstep::detail {

/// The headings of a log's variables: their names, or else x_0 onward.
class LogVariables {
 public:
  /// Refuses a name that would be taken for another column.
  LogVariables(Eigen::Index dimension, Names names = {})
      : size_(static_cast<std::size_t>(dimension)), names_(std::move(names)) {
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const std::string name = on_one_line(names_[i]);
      const std::string key = loose_key(name);
      const LogColumn::Kind kind = LogColumn::named(name).kind;
      require((kind == LogColumn::variable || kind == LogColumn::extra) && key != log_format::total_column,
              "log: variable ", i, " has the name \"", name,
              "\", which a log uses for a column of its own; choose another");
      exact_[name] = i;
      if (const auto [entry, is_new] = loose_.emplace(key, i); !is_new || key.empty()) entry->second.reset();
      for (const char c : names_[i]) line_ends_ += c == '\n' || c == '\r' ? 1U : 0U;
    }
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool named() const { return !names_.empty(); }
  [[nodiscard]] LogVariables numbered() const { return {static_cast<Eigen::Index>(size_)}; }
  /// The most lines that a header takes.
  [[nodiscard]] std::size_t header_lines() const { return line_ends_ + 1; }

  [[nodiscard]] std::string heading(std::size_t i) const {
    return named() ? names_[i] : log_format::variable_column(i);
  }

  /// A header up to `value`, as a run writes it.
  [[nodiscard]] std::string opening() const {
    std::string line(log_format::evaluation_column);
    for (std::size_t i = 0; i < size_; ++i) line += ',' + csv_text(heading(i));
    return line.append(",").append(log_format::value_column).append(",");
  }

  /// The variable of that name. Case and punctuation count only where they tell two names apart.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view heading) const {
    if (!named()) return std::nullopt;
    const std::string name = on_one_line(heading);
    auto exact = name.starts_with('\'') ? exact_.find(on_one_line(name.substr(1))) : exact_.end();
    if (exact == exact_.end()) exact = exact_.find(name);
    if (exact != exact_.end()) return exact->second;
    const auto loose = loose_.find(loose_key(name));
    return loose == loose_.end() ? std::nullopt : loose->second;
  }

 private:
  static std::string loose_key(std::string_view name) { return name_key(name, log_format::punctuation); }

  std::size_t size_;
  Names names_;
  std::map<std::string, std::size_t> exact_;
  std::map<std::string, std::optional<std::size_t>> loose_;  // Empty where several names share a key.
  std::size_t line_ends_ = 0;
};

}  // namespace evenstep::detail
