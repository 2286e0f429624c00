// A line of the docs with the comment <!-- score: TEXT --> quotes the stored figures whose suite and name
// begin with TEXT: in their order, and with no other number between them.

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "score/stored_figures.hpp"
#include "support/catch.hpp"
#include "text/files.hpp"
#include "text/parse.hpp"

namespace quoted_score_test {

using namespace evenstep::bench;

std::vector<double> numbers_in(std::string text) {
  std::erase(text, ',');
  std::vector<double> numbers;
  for (std::string word : split(text, " |*;:()")) {
    if (word.ends_with('.')) word.pop_back();
    if (const std::optional<double> number = to_number(word)) numbers.push_back(*number);
  }
  return numbers;
}

/// Checks the marked lines of a page, and gives the figures that they quote.
std::vector<const Figure*> quoted_on(const std::filesystem::path& page, const StoredFigures& stored) {
  constexpr std::string_view opening = "<!-- score: ";
  std::vector<const Figure*> quoted;
  for (const std::string& line : split(read_file(page), "\n")) {
    const std::size_t mark = line.find(opening);
    if (mark == std::string::npos) continue;
    CAPTURE(page, line);
    const std::size_t first = mark + opening.size();
    const std::string prefix = line.substr(first, line.find(" -->", first) - first);
    std::string values;
    for (const auto& [suite, figures] : stored.by_suite) {
      for (const Figure& figure : figures) {
        if (!(suite + " " + figure.name).starts_with(prefix)) continue;
        values += format_value(figure.quantity, figure.estimate->mean) + " ";
        quoted.push_back(&figure);
      }
    }
    CAPTURE(values);
    const std::vector<double> written = numbers_in(line.substr(0, mark));
    const std::vector<double> wanted = numbers_in(values);
    CHECK_FALSE(wanted.empty());
    CHECK(std::search(written.begin(), written.end(), wanted.begin(), wanted.end()) != written.end());
  }
  return quoted;
}

TEST_CASE("The docs quote each stored figure of the score once, and as it is stored") {
  const std::filesystem::path root = std::filesystem::path(EVENSTEP_TESTS_DIR).parent_path();
  const StoredFigures stored = StoredFigures::read(root / "benchmarks/score/figures.csv");
  quoted_on(root / "README.md", stored);

  std::map<const Figure*, int> counts;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(root / "docs")) {
    if (entry.path().extension() != ".md") continue;
    for (const Figure* figure : quoted_on(entry.path(), stored)) ++counts[figure];
  }
  for (const auto& [suite, figures] : stored.by_suite) {
    for (const Figure& figure : figures) {
      CAPTURE(suite, figure.name);
      CHECK(counts[&figure] == 1);
    }
  }
}

}  // namespace quoted_score_test
