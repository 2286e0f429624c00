#include "registry/functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>

#include <evenstep/catalogue.hpp>

#include "registry/nist.hpp"
#include "registry/suites.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

using catalogue::OutcomeFunction;

constexpr std::string_view more_wild_prefix = "more-wild/";

Benchmark plain_benchmark(catalogue::Function function) {
  const auto f = std::make_shared<catalogue::Function>(std::move(function));
  const OutcomeFunction exact(
      f->name(), f->domain(), [f](const OutcomeFunction::Point& x) { return Outcome{f->true_value(x)}; },
      f->optimum_value());
  if (!f->noisy()) return {exact};
  return {.function =
              exact.observed_as(f->name(), [f](const OutcomeFunction::Point& x) { return Outcome{(*f)(x)}; }),
          .noisy = true};
}

Benchmark constrained_benchmark(const OutcomeFunction& f) {
  return {.function = f, .parts = {.constraints = true}, .unit = std::abs(f.optimum_value()), .target = 1e-4};
}

Benchmark more_wild_benchmark(const OutcomeFunction& f, bool noisy) {
  const double first = f.true_outcome(f.domain().start()).residuals.squaredNorm();
  return {.function = f,
          .parts = {.residuals = true},
          .noisy = noisy,
          .unit = first - f.optimum_value(),
          .target = 1e-7,
          .keeps_start = true};
}

/// The least unit makes a sum of 1e-20 solve Lanczos1, whose certified sum is rounding error.
Benchmark nist_benchmark(const OutcomeFunction& f) {
  return {.function = f,
          .parts = {.residuals = true},
          .unit = std::max(f.optimum_value(), 1e-14),
          .target = 1e-6,
          .keeps_start = true};
}

bool lists(const std::vector<catalogue::Entry>& entries, const std::string& name) {
  return std::any_of(entries.begin(), entries.end(),
                     [&](const catalogue::Entry& entry) { return entry.name == name; });
}

/// The "1-5" of 1-5, f1-f5 or bbob/f1-5; empty for any other name.
std::string bbob_numbers_in(const std::string& item) {
  std::string numbers = lower_case(item);
  if (numbers.starts_with("bbob")) numbers.erase(0, numbers.find_first_not_of("/:_-", 4));
  std::erase(numbers, 'f');
  return numbers.find_first_not_of("0123456789-.") == std::string::npos ? numbers : "";
}

}  // namespace

std::vector<catalogue::Entry> function_entries() {
  std::vector<catalogue::Entry> all = catalogue::entries();
  for (const catalogue::Entry& entry : catalogue::outcome_entries()) all.push_back(entry);
  for (catalogue::Entry entry : catalogue::outcome_entries()) {
    if (!entry.name.starts_with(more_wild_prefix)) continue;
    entry.name.replace(0, more_wild_prefix.size(), noisy_more_wild_prefix);
    entry.description += ", with noise";
    all.push_back(entry);
  }
  for (const catalogue::Entry& entry : nist_entries()) all.push_back(entry);
  return all;
}

Functions::Functions(std::vector<Problem> own, std::string nist_folder,
                     std::optional<Disturbance> disturbance)
    : own_(std::move(own)), nist_folder_(std::move(nist_folder)), disturbance_(std::move(disturbance)) {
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
  for (const catalogue::Entry& entry : function_entries()) known.push_back({entry.name, "", {entry.name}});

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

Benchmark Functions::with_value_alone(const catalogue::Function& function, std::uint64_t seed) const {
  if (!disturbance_) return plain_benchmark(function);
  const catalogue::Function error = catalogue::as_error(function);
  Benchmark benchmark = plain_benchmark(disturbance_->wrap ? disturbance_->wrap(error, seed) : error);
  benchmark.first_step = disturbance_->first_step;
  return benchmark;
}

Benchmark Functions::make(const std::string& name, int dimension, int instance, std::uint64_t seed) const {
  if (const Problem* problem = find_own(name)) {
    return with_value_alone({name, problem->domain, problem->objective,
                             problem->optimum_value.value_or(-std::numeric_limits<double>::infinity())},
                            seed);
  }
  if (name.starts_with(bbob_prefix)) {
    return with_value_alone(
        catalogue::bbob(std::stoi(name.substr(bbob_prefix.size())), instance, dimension, seed), seed);
  }
  if (name.starts_with(bounds_prefix)) {
    const catalogue::Function function = catalogue::make(name, dimension);
    Benchmark benchmark = with_value_alone(function, seed);
    benchmark.unit = function(function.domain().start()) - function.optimum_value();
    return benchmark;
  }
  if (disturbance_ && !lists(catalogue::entries(), name))
    throw std::invalid_argument(name +
                                " has constraints or residuals, and only a plain value can be disturbed");
  if (name.starts_with(more_wild_prefix)) return more_wild_benchmark(catalogue::make_outcome(name), false);
  if (name.starts_with(noisy_more_wild_prefix)) {
    const OutcomeFunction exact =
        catalogue::make_outcome(std::string(more_wild_prefix) + name.substr(noisy_more_wild_prefix.size()));
    return more_wild_benchmark(catalogue::with_residual_noise(exact, 1e-3, seed), true);
  }
  if (lists(nist_entries(), name)) return nist_benchmark(read_nist(nist_folder_, name, instance));
  if (lists(catalogue::outcome_entries(), name)) return constrained_benchmark(catalogue::make_outcome(name));
  return with_value_alone(catalogue::make(name, dimension, static_cast<std::uint64_t>(instance - 1)), seed);
}

std::vector<int> Functions::usual_instances(const std::string& name) {
  if (name.starts_with(bbob_prefix) || name.starts_with("bbob-integer/")) return {1, 2, 3, 4, 5};
  return lists(nist_entries(), name) ? std::vector{1, 2} : std::vector{1};
}

std::optional<int> Functions::fixed_dimension(const std::string& name) const {
  if (const Problem* problem = find_own(name)) return static_cast<int>(problem->domain.dimension());
  for (const catalogue::Entry& entry : function_entries()) {
    if (entry.name == name && entry.fixed_dimension) return static_cast<int>(entry.least_dimension);
  }
  return std::nullopt;
}

Table Functions::function_table() const {
  Table table({"function", "description"});
  for (const Problem& problem : own_) {
    table.add({problem.name, problem.description.empty() ? "Your own function" : problem.description});
  }
  for (const catalogue::Entry& entry : function_entries()) table.add({entry.name, entry.description});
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
