#pragma once

// The lines of a log, exactly as a run writes them. Sheets, which people have had their hands on, are for
// read_log.

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/shell/outcomes.hpp>
#include <evenstep/storage/csv.hpp>
#include <evenstep/storage/decimal.hpp>
#include <evenstep/storage/log_format.hpp>
#include <evenstep/storage/log_variables.hpp>

namespace evenstep::detail {

/// An evaluation with its place in the run, from 1.
struct LogLine {
  std::int64_t number = 0;
  Evaluation evaluation{};
};

inline bool ends_with_log_tag(std::string_view line) {
  const std::string_view cell = trim(line.substr(line.rfind(',') + 1));
  return cell == log_format::tag || cell == text("\"", log_format::tag, "\"");
}

/// The columns of a log.
struct LogLayout {
  LogVariables variables;
  Sizes::Counts counts{};

  /// The layout of this header, if it is one of ours. It may lack the variables' names, and have other
  /// quotes.
  static std::optional<LogLayout> of(std::string_view header, const LogVariables& variables) {
    const std::vector<std::string> found = headings(header);
    for (LogLayout layout : {LogLayout{variables}, LogLayout{variables.numbered()}}) {
      for (std::size_t i = variables.size() + 2; i < found.size(); ++i) {
        for (std::size_t k = 0; k < prefixes.size(); ++k)
          layout.counts[k] += found[i].starts_with(prefixes[k]) ? 1 : 0;
      }
      if (headings(layout.header()) == found) return layout;
    }
    return std::nullopt;
  }

  [[nodiscard]] Eigen::Index dimension() const { return static_cast<Eigen::Index>(variables.size()); }

  [[nodiscard]] std::string header() const {
    std::string line = variables.opening();
    for (std::size_t k = 0; k < prefixes.size(); ++k) {
      for (Eigen::Index i = 0; i < counts[k]; ++i) line += text(prefixes[k], i, ",");
    }
    if (has_total()) line.append(log_format::total_column).append(",");
    return line.append(log_format::format_column).append("\n");
  }

  void write(std::string& out, std::int64_t number, const double* x, const Outcome& outcome) const {
    append(out, number);
    for (Eigen::Index i = 0; i < dimension(); ++i) append(out += ',', x[i]);
    append(out += ',', outcome.value);
    for (std::size_t k = 0; k < counts.size(); ++k) {
      const Values& vector = outcome.*outcome_vectors[k];
      for (const double entry : vector) append(out += ',', entry);
      if (vector.size() == 0) out.append(static_cast<std::size_t>(counts[k]), ',');
    }
    if (has_total()) append(out += ',', total(outcome));
    out.append(",").append(log_format::tag).append("\n");
  }

  /// The reverse of `write`, or nothing for any other line. It comes without its line end.
  [[nodiscard]] std::optional<LogLine> read(std::string_view line) const {
    bool sound = true;
    const auto next = [&] {
      const std::size_t comma = line.find(',');
      const std::optional<double> number = parse_double(line.substr(0, comma));
      sound = sound && number && comma != std::string_view::npos;
      if (sound) line.remove_prefix(comma + 1);
      return number.value_or(0);
    };
    const auto fill = [&](Values& vector, Eigen::Index size) {
      vector.resize(size);
      for (double& entry : vector) entry = next();
    };
    LogLine row;
    const double number = next();
    fill(row.evaluation.x, dimension());
    row.evaluation.outcome.value = next();
    for (std::size_t k = 0; k < counts.size(); ++k) {
      const std::string empty_cells(static_cast<std::size_t>(counts[k]), ',');
      if (!skip_prefix(line, empty_cells)) fill(row.evaluation.outcome.*outcome_vectors[k], counts[k]);
    }
    if (has_total()) next();
    if (!sound || !line.starts_with(log_format::tag) || !(number >= 1 && number <= 0x1p53))
      return std::nullopt;
    row.number = static_cast<std::int64_t>(number);
    return row;
  }

 private:
  static constexpr std::array<std::string_view, 3> prefixes{
      log_format::constraint_prefix, log_format::equality_prefix, log_format::residual_prefix};

  static std::vector<std::string> headings(std::string_view header) {
    skip_prefix(header, byte_order_mark);
    CsvReader reader("log", std::string(header), {}, QuotedBlanks::trim);
    CsvRow row;
    if (!reader.read(row) || row.width != row.cells.size()) return {};
    return {row.cells.begin(), row.cells.end()};
  }

  [[nodiscard]] bool has_total() const { return counts[2] > 0; }
};

}  // namespace evenstep::detail
