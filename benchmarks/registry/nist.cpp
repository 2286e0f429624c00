#include "registry/nist.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <sstream>
#include <stdexcept>

#include <evenstep/storage/decimal.hpp>
#include <evenstep/storage/encoding.hpp>

#include "text/files.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace nist {
namespace {

using std::exp;
using std::pow;
using std::numbers::pi;

using Numbers = std::vector<double>;
using Parameters = const double*;

/// One observation. Only Nelson has a second predictor.
struct Row {
  double y, x, x2;
};

double saturation(Parameters b, Row r) { return b[0] * (1 - exp(-b[1] * r.x)); }
double chwirut(Parameters b, Row r) { return exp(-b[0] * r.x) / (b[1] + b[2] * r.x); }

double enso(Parameters b, Row r) {
  const auto cycle = [&](double period, Parameters amplitude) {
    return amplitude[0] * std::cos(2 * pi * r.x / period) + amplitude[1] * std::sin(2 * pi * r.x / period);
  };
  return b[0] + cycle(12, b + 1) + cycle(b[3], b + 4) + cycle(b[6], b + 7);
}

double gauss(Parameters b, Row r) {
  return b[0] * exp(-b[1] * r.x) + b[2] * exp(-pow((r.x - b[3]) / b[4], 2)) +
         b[5] * exp(-pow((r.x - b[6]) / b[7], 2));
}

double lanczos(Parameters b, Row r) {
  return b[0] * exp(-b[1] * r.x) + b[2] * exp(-b[3] * r.x) + b[4] * exp(-b[5] * r.x);
}

template <int Degree>
double rational(Parameters b, Row r) {
  double above = 0, below = 0;
  for (int k = Degree; k > 0; --k) {
    above = (above + b[k]) * r.x;
    below = (below + b[Degree + k]) * r.x;
  }
  return (b[0] + above) / (1 + below);
}

struct Model {
  std::string name;
  std::size_t parameters;
  double (*at)(Parameters, Row);
  std::size_t columns = 2;
  bool fits_logarithm = false;
};

std::vector<Model> models() {
  return {
      {"Bennett5", 3, [](Parameters b, Row r) { return b[0] * pow(b[1] + r.x, -1 / b[2]); }},
      {"BoxBOD", 2, saturation},
      {"Chwirut1", 3, chwirut},
      {"Chwirut2", 3, chwirut},
      {"DanWood", 2, [](Parameters b, Row r) { return b[0] * pow(r.x, b[1]); }},
      {"Eckerle4", 3,
       [](Parameters b, Row r) { return b[0] / b[1] * exp(-pow((r.x - b[2]) / b[1], 2) / 2); }},
      {"ENSO", 9, enso},
      {"Gauss1", 8, gauss},
      {"Gauss2", 8, gauss},
      {"Gauss3", 8, gauss},
      {"Hahn1", 7, rational<3>},
      {"Kirby2", 5, rational<2>},
      {"Lanczos1", 6, lanczos},
      {"Lanczos2", 6, lanczos},
      {"Lanczos3", 6, lanczos},
      {"MGH09", 4,
       [](Parameters b, Row r) { return b[0] * r.x * (r.x + b[1]) / (r.x * (r.x + b[2]) + b[3]); }},
      {"MGH10", 3, [](Parameters b, Row r) { return b[0] * exp(b[1] / (r.x + b[2])); }},
      {"MGH17", 5,
       [](Parameters b, Row r) { return b[0] + b[1] * exp(-r.x * b[3]) + b[2] * exp(-r.x * b[4]); }},
      {"Misra1a", 2, saturation},
      {"Misra1b", 2, [](Parameters b, Row r) { return b[0] * (1 - pow(1 + b[1] * r.x / 2, -2)); }},
      {"Misra1c", 2, [](Parameters b, Row r) { return b[0] * (1 - 1 / std::sqrt(1 + 2 * b[1] * r.x)); }},
      {"Misra1d", 2, [](Parameters b, Row r) { return b[0] * b[1] * r.x / (1 + b[1] * r.x); }},
      {"Nelson", 3, [](Parameters b, Row r) { return b[0] - b[1] * r.x * exp(-b[2] * r.x2); }, 3, true},
      {"Rat42", 3, [](Parameters b, Row r) { return b[0] / (1 + exp(b[1] - b[2] * r.x)); }},
      {"Rat43", 4, [](Parameters b, Row r) { return b[0] / pow(1 + exp(b[1] - b[2] * r.x), 1 / b[3]); }},
      {"Roszman1", 4,
       [](Parameters b, Row r) { return b[0] - b[1] * r.x - std::atan(b[2] / (r.x - b[3])) / pi; }},
      {"Thurber", 7, rational<3>},
  };
}

struct File {
  std::array<Numbers, 2> starts{};
  Numbers certified{};
  std::optional<double> sum_of_squares{};
  std::vector<Row> rows{};
};

File parse(const std::filesystem::path& path, const Model& model) {
  std::istringstream lines(detail::decode_text(path.string(), read_file(path)));
  File file;
  bool in_data = false;
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const std::vector<std::string> words = split(lower_case(line), " \t=:");
    const auto begins = [&](const std::vector<std::string>& first) {
      return words.size() >= first.size() && std::equal(first.begin(), first.end(), words.begin());
    };
    const auto numbers = [&](std::size_t skipped, std::size_t count) {
      Numbers values;
      for (std::size_t i = skipped; i < words.size(); ++i)
        values.push_back(detail::parse_decimal(words[i]).value_or(NAN));
      if (values.size() != count ||
          !std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); })) {
        throw std::runtime_error(fmt::format("{}, line {}: {} must have {} number{}", path.string(), number,
                                             quote(trim(line)), count, count == 1 ? "" : "s"));
      }
      return values;
    };
    if (in_data && !words.empty()) {
      const Numbers cells = numbers(0, model.columns);
      file.rows.push_back({model.fits_logarithm ? std::log(cells[0]) : cells[0], cells[1], cells.back()});
    } else if (begins({fmt::format("b{}", file.certified.size() + 1)})) {
      const Numbers cells = numbers(1, 4);
      file.starts[0].push_back(cells[0]);
      file.starts[1].push_back(cells[1]);
      file.certified.push_back(cells[2]);
    } else if (begins({"residual", "sum", "of", "squares"})) {
      file.sum_of_squares = numbers(4, 1).front();
    } else if (begins({"data", "y"})) {
      in_data = true;
    }
  }
  if (file.certified.size() != model.parameters || !file.sum_of_squares || file.rows.empty()) {
    throw std::runtime_error(fmt::format(
        "{} must have lines for b1 to b{}, the residual sum of squares, and data under 'Data: y x'",
        path.string(), model.parameters));
  }
  return file;
}

}  // namespace
}  // namespace nist

std::vector<catalogue::Entry> nist_entries() {
  std::vector<catalogue::Entry> entries;
  for (const nist::Model& model : nist::models()) {
    entries.push_back({"nist/" + model.name, "NIST's regression, from " + model.name + ".dat",
                       static_cast<Eigen::Index>(model.parameters), true});
  }
  return entries;
}

catalogue::OutcomeFunction read_nist(const std::filesystem::path& folder, const std::string& name,
                                     int start) {
  if (folder.empty()) throw std::invalid_argument(name + " needs --nist, the folder of NIST's .dat files");
  if (start > 2) {
    throw std::invalid_argument(fmt::format("--instances: {} has the starts 1 and 2; not {}", name, start));
  }
  const std::vector<nist::Model> models = nist::models();
  const nist::Model& model = *std::find_if(
      models.begin(), models.end(), [&](const nist::Model& one) { return "nist/" + one.name == name; });
  const std::filesystem::path path = folder / (model.name + ".dat");
  const nist::File file = nist::parse(path, model);
  const auto formula = [at = model.at, rows = file.rows](const catalogue::OutcomeFunction::Point& b) {
    Outcome outcome;
    outcome.residuals.resize(std::ssize(rows));
    for (Eigen::Index i = 0; const nist::Row& row : rows) outcome.residuals[i++] = at(b.data(), row) - row.y;
    return outcome;
  };

  // The eleven digits of the parameters leave about 4e-21 where Lanczos1 is certified as 1.4e-25.
  const Values certified(file.certified);
  const double sum = formula(certified).residuals.squaredNorm();
  if (!(std::abs(sum - *file.sum_of_squares) <= 1e-8 * *file.sum_of_squares + 1e-19)) {
    throw std::runtime_error(
        fmt::format("{}: the certified parameters give a sum of squares of {}, not {}; was the file changed?",
                    path.string(), sum, *file.sum_of_squares));
  }
  const nist::Numbers& x0 = file.starts[static_cast<std::size_t>(start - 1)];
  nist::Numbers step = x0;
  for (double& entry : step) entry = std::abs(entry) / 2;
  return {name, Domain::around(x0, step), formula, *file.sum_of_squares, certified};
}

}  // namespace evenstep::bench
