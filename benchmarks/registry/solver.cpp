#include "registry/solver.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include <evenstep/catalogue/outcomes.hpp>

#include "registry/samplers.hpp"

namespace evenstep::bench {
namespace {

std::vector<OptimizerEntry> all_optimizers() {
  std::vector<OptimizerEntry> all = library_optimizers();
  for (OptimizerEntry& rival : rival_optimizers()) {
    rival.is_rival = true;
    all.push_back(std::move(rival));
  }
  return all;
}

/// Splits "cma:population=20,parents=5,auto" after the 5: a bare key=value belongs to the optimizer before
/// it.
std::vector<std::string> optimizer_texts(const std::vector<std::string>& words) {
  std::vector<std::string> texts;
  for (const std::string& word : words) {
    const std::size_t label = std::min(word.find(":label="), word.size());  // A label may hold commas.
    for (const std::string& item : split(word.substr(0, label), ",")) {
      if (!texts.empty() && item.find('=') < item.find(':')) {
        texts.back() += ":" + item;
      } else if (item != "vs") {
        texts.push_back(item);
      }
    }
    if (!texts.empty()) texts.back() += word.substr(label);
  }
  if (texts.empty())
    throw std::invalid_argument("name an optimizer, such as cma or auto; `list` shows them all");
  return texts;
}

/// Adds a smooth constraint that holds within 1,000 steps of the centre.
catalogue::OutcomeFunction with_idle_constraint(const catalogue::OutcomeFunction& f) {
  return f.observed_as(f.name(), [f](const catalogue::OutcomeFunction::Point& x) {
    Outcome outcome = f(x);
    std::vector<double> all(outcome.constraints.begin(), outcome.constraints.end());
    const double squared_steps = (x - f.domain().centre()).cwiseQuotient(f.domain().step()).squaredNorm();
    all.push_back(squared_steps / static_cast<double>(x.size()) - 1e6);
    outcome.constraints = all;
    return outcome;
  });
}

}  // namespace

Solver::Solver(const std::string& text, const std::vector<std::string>& common) {
  const std::size_t colon = std::min(text.find(':'), text.size());
  const OptimizerEntry entry = find_entry("optimizer", trim(text.substr(0, colon)), all_optimizers());
  const std::string name = first_spelling(entry.names);
  if (!entry.configure) {
    throw std::invalid_argument(fmt::format("{} is not in this build: {}", name, entry.description));
  }
  Settings settings(name, split(text.substr(colon), ":"), common);
  is_rival = entry.is_rival;
  search = entry.configure(settings);
  settings.read("restart", restart);
  settings.read("sees", sees, {"all", "sum", "bands", "idle-constraint"});
  spelling = settings.spelling();
  label = settings.text("label").value_or(spelling);
  keys = settings.keys();
  settings.check_all_read();
}

Task Solver::task_on(const catalogue::OutcomeFunction& f, Parts parts) const {
  Task task{f.domain(), 0, f, {}, parts};
  if (sees == Sight::sum) {
    task.outcome = catalogue::without_residuals(f);
    task.parts.residuals = false;
  } else if (sees == Sight::bands) {
    task.outcome = catalogue::with_bands(f, equality_tolerance);
  } else if (sees == Sight::idle_constraint) {
    task.outcome = with_idle_constraint(f);
    task.parts.constraints = true;
  }
  return task;
}

std::vector<Solver> make_solvers(const std::vector<std::string>& optimizers,
                                 const std::vector<std::string>& samplers,
                                 const std::vector<std::string>& options) {
  std::vector<std::vector<std::string>> variants;
  for (const std::string& sampler : samplers) {
    variants.push_back(options);
    variants.back().push_back("sampler=" + find_sampler("--samplers", sampler).name);
  }
  if (variants.empty()) variants.push_back(options);

  std::vector<Solver> solvers;
  std::set<std::string> keys;
  for (const std::string& text : optimizer_texts(optimizers)) {
    for (const auto& common : variants) {
      Solver solver(text, common);
      keys.insert(solver.keys.begin(), solver.keys.end());
      const auto namesake = std::find_if(solvers.begin(), solvers.end(),
                                         [&](const Solver& other) { return other.label == solver.label; });
      if (namesake == solvers.end()) {
        solvers.push_back(std::move(solver));
      } else if (namesake->spelling != solver.spelling) {
        throw std::invalid_argument(fmt::format("two optimizers have the label {}", quote(solver.label)));
      }
    }
  }
  if (!samplers.empty() && !keys.contains("sampler")) {
    throw std::invalid_argument("--samplers: none of these optimizers takes a sampler");
  }
  for (const std::string& option : options) {
    find_name("--option", option.substr(0, option.find('=')), {keys.begin(), keys.end()});
  }
  return solvers;
}

Table optimizer_table() {
  Table table({"optimizer", "description"});
  for (const OptimizerEntry& entry : all_optimizers()) {
    Settings settings("", {}, {});
    if (entry.configure) entry.configure(settings);
    table.add(
        {first_spelling(entry.names), (entry.configure ? "" : "Not in this build: ") + entry.description});
    if (!settings.keys().empty())
      table.add({"", fmt::format("  options: {}", fmt::join(settings.keys(), ", "))});
  }
  return table;
}

}  // namespace evenstep::bench
