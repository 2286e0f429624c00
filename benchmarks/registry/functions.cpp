#include "registry/functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <limits>
#include <stdexcept>

#include <evenstep/catalogue.hpp>

#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

constexpr std::string_view bbob_prefix = "bbob/f";

/// A name for one function or several.
struct Suite {
  std::string names;
  std::string description;
  std::vector<std::string> members;
};

std::vector<std::string> bbob_names(std::string_view numbers) {
  std::vector<std::string> names;
  for (const int number : parse_list("--functions", numbers, 1, 130)) {
    if (number > 24 && number < 101) {
      throw std::invalid_argument(
          fmt::format("--functions: bbob has 1-24 and, with noise, 101-130; not {}", number));
    }
    names.push_back(fmt::format("{}{}", bbob_prefix, number));
  }
  return names;
}

/// The catalogue's functions with this prefix.
std::vector<std::string> family(std::string_view prefix) {
  std::vector<std::string> names;
  for (const catalogue::Entry& entry : catalogue::entries()) {
    if (entry.name.substr(0, entry.name.find('/') + 1) == prefix && entry.name != "lennard-jones") {
      names.push_back(entry.name);
    }
  }
  return names;
}

std::vector<Suite> suites() {
  return {
      {"bbob", "COCO's noise-free functions, 1-24", bbob_names("1-24")},
      {"bbob-separable", "Functions 1-5: separable", bbob_names("1-5")},
      {"bbob-moderate", "Functions 6-9: low or moderate conditioning", bbob_names("6-9")},
      {"bbob-ill-conditioned", "Functions 10-14: unimodal and ill-conditioned", bbob_names("10-14")},
      {"bbob-multimodal", "Functions 15-19: multimodal, with a global trend", bbob_names("15-19")},
      {"bbob-weak-structure", "Functions 20-24: multimodal, with little trend", bbob_names("20-24")},
      {"bbob-noisy", "COCO's noisy functions, 101-130", bbob_names("101-130")},
      {"classic", "The functions with a plain name, but for lennard-jones", family("")},
      {"fits", "Smooth curve fits and least squares, each in its own dimension", family("fit/")},
      {"cec05", "The first six functions of CEC 2005, with seeded shifts and rotations", family("cec05/")},
      {"dcma", "The functions of Teytaud 2008", family("dcma/")},
      {"kimura", "The functions of Kimura and Matsumura 2006", family("kimura/")},
      {"iemna", "The functions of Teytaud and Teytaud 2009", family("iemna/")},
      {"gelly", "The functions of Gelly, Ruette and Teytaud 2007", family("gelly/")},
  };
}

/// The "1-5" of 1-5, f1-f5 or bbob/f1-5; empty for any other name.
std::string bbob_numbers_in(const std::string& item) {
  std::string numbers = lower_case(item);
  if (numbers.starts_with("bbob")) numbers.erase(0, numbers.find_first_not_of("/:_-", 4));
  std::erase(numbers, 'f');
  return numbers.find_first_not_of("0123456789-.") == std::string::npos ? numbers : "";
}

}  // namespace

Functions::Functions(std::vector<Problem> own) : own_(std::move(own)) {
  for (const Problem& problem : own_) {
    const auto require = [&](bool holds, std::string_view rule) {
      if (!holds) throw std::invalid_argument(fmt::format("the problem {} {}", quote(problem.name), rule));
    };
    require(!problem.name.empty() && trim(problem.name) == problem.name,
            "needs a name with no blank at its ends");
    require(find_own(problem.name) == &problem && !problem.name.starts_with(bbob_prefix),
            "has a name that is taken");
    require(static_cast<bool>(problem.objective), "has no objective");
    require(std::isfinite(problem.optimum_value.value_or(0)), "needs a finite optimum_value, or none");
  }
}

const Problem* Functions::find_own(const std::string& name) const {
  const auto found =
      std::find_if(own_.begin(), own_.end(), [&](const Problem& own) { return own.name == name; });
  return found == own_.end() ? nullptr : &*found;
}

std::vector<std::string> Functions::expand(const std::string& list) const {
  std::vector<Suite> known;
  for (const Problem& problem : own_) known.push_back({problem.name, "", {problem.name}});
  for (const Suite& suite : suites()) known.push_back(suite);
  for (const catalogue::Entry& entry : catalogue::entries()) known.push_back({entry.name, "", {entry.name}});

  std::vector<std::string> names;
  for (const std::string& item : find_own(list) != nullptr ? std::vector{list} : split(list, ",;")) {
    const std::string numbers = bbob_numbers_in(item);
    for (const std::string& name : find_own(item) != nullptr ? std::vector{item}
                                   : numbers.empty()         ? find_entry("--functions", item, known).members
                                                             : bbob_names(numbers)) {
      if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
    }
  }
  if (names.empty()) throw std::invalid_argument("--functions: the list is empty");
  return names;
}

catalogue::Function Functions::make(const std::string& name, int dimension, int instance,
                                    std::uint64_t seed) const {
  if (const Problem* problem = find_own(name)) {
    return {name, problem->domain, problem->objective,
            problem->optimum_value.value_or(-std::numeric_limits<double>::infinity())};
  }
  if (name.starts_with(bbob_prefix)) {
    return catalogue::bbob(std::stoi(name.substr(bbob_prefix.size())), instance, dimension, seed);
  }
  return catalogue::make(name, dimension, static_cast<std::uint64_t>(instance - 1));
}

std::optional<int> Functions::fixed_dimension(const std::string& name) const {
  if (const Problem* problem = find_own(name)) return static_cast<int>(problem->domain.dimension());
  for (const catalogue::Entry& entry : catalogue::entries()) {
    if (entry.name == name && entry.fixed_dimension) return static_cast<int>(entry.least_dimension);
  }
  return std::nullopt;
}

Table Functions::function_table() const {
  Table table({"function", "description"});
  for (const Problem& problem : own_) {
    table.add({problem.name, problem.description.empty() ? "Your own function" : problem.description});
  }
  for (const catalogue::Entry& entry : catalogue::entries()) table.add({entry.name, entry.description});
  return table;
}

Table Functions::suite_table() {
  Table table({"suite", "functions", "description"});
  for (const Suite& suite : suites()) {
    table.add({suite.names, std::to_string(suite.members.size()), suite.description});
  }
  return table;
}

}  // namespace evenstep::bench
