#include "score/stored_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "text/csv.hpp"
#include "text/files.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// In the order of Quantity.
constexpr std::array<std::string_view, 4> quantity_names = {"targets", "solved", "evaluations", "ratio"};

Figure figure_in_row(const Csv& csv, std::size_t row) {
  const auto name =
      std::find(quantity_names.begin(), quantity_names.end(), lower_case(csv.text(row, "quantity")));
  if (name == quantity_names.end()) csv.fail(row, "quantity", "is not targets, solved, evaluations or ratio");
  const auto quantity = static_cast<Quantity>(name - quantity_names.begin());

  const double value = csv.number(row, "value");
  if (is_share(quantity) && !(value >= 0 && value <= 1)) csv.fail(row, "value", "is not a share from 0 to 1");
  if (!is_share(quantity) && !(value > 0 && std::isfinite(value)))
    csv.fail(row, "value", "is not a positive number");
  const double error = csv.number(row, "standard_error");
  if (!(error >= 0 && std::isfinite(error))) csv.fail(row, "standard_error", "is not a number from 0 up");
  return {csv.required_text(row, "figure"), quantity, Estimate{value, error}};
}

}  // namespace

StoredFigures StoredFigures::read(const std::filesystem::path& file) {
  const Csv csv(file.string(), read_file(file), "standard_error");
  if (csv.size() == 0) throw std::runtime_error(file.string() + " has no figures");
  StoredFigures stored;
  for (std::size_t row = 0; row < csv.size(); ++row) {
    const std::string suite = lower_case(csv.required_text(row, "suite"));
    Figure figure = figure_in_row(csv, row);
    if (stored.find(suite, figure.name) != nullptr) csv.fail(row, "figure", "is there twice");
    stored.by_suite[suite].push_back(std::move(figure));
  }
  return stored;
}

void StoredFigures::write(const std::filesystem::path& file) const {
  // The quantity goes last, so that a row that is cut short cannot be read.
  std::string text = "suite,figure,value,standard_error,quantity\n";
  for (const auto& [suite, figures] : by_suite) {
    for (const Figure& figure : figures) {
      text += fmt::format("{},{},{:.6g},{:.3g},{}\n", csv_text(suite), csv_text(figure.name),
                          figure.estimate->mean, figure.estimate->standard_error,
                          quantity_names[static_cast<std::size_t>(figure.quantity)]);
    }
  }
  write_file(file, text);
}

const Figure* StoredFigures::find(const std::string& suite, const std::string& name) const {
  const auto figures = by_suite.find(suite);
  if (figures == by_suite.end()) return nullptr;
  for (const Figure& figure : figures->second) {
    if (lower_case(figure.name) == lower_case(name)) return &figure;
  }
  return nullptr;
}

void StoredFigures::replace(const std::string& suite, const std::vector<Figure>& figures) {
  std::vector<Figure> kept;
  for (const Figure& figure : figures) {
    const Figure* latest = figure.estimate ? &figure : find(suite, figure.name);
    if (latest != nullptr) kept.push_back(*latest);
  }
  by_suite[suite] = std::move(kept);
}

}  // namespace evenstep::bench
