#include "study/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <optional>
#include <stdexcept>

#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// Unless told otherwise, a function gets at least this many runs in each dimension, as in COCO.
constexpr std::size_t usual_runs = 15;

std::string comma_list(const std::vector<std::string>& parts) {
  return fmt::format("{}", fmt::join(parts, ","));
}

/// Such as 1-5,7.
std::string range_list(const std::vector<int>& values) {
  std::vector<std::string> parts;
  for (std::size_t first = 0, last = 0; first < values.size(); first = ++last) {
    while (last + 1 < values.size() && values[last + 1] == values[last] + 1) ++last;
    if (last == first + 1) last = first;
    parts.push_back(first == last ? std::to_string(values[first])
                                  : fmt::format("{}-{}", values[first], values[last]));
  }
  return comma_list(parts);
}

std::string shell_word(const std::string& word) {
  const auto is_safe = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("-_=:,./+").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (std::all_of(word.begin(), word.end(), is_safe)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

/// A number of evaluations, or of evaluations per dimension.
struct Budget {
  explicit Budget(std::string text) {
    for (const std::string_view suffix : {"dim", "n", "N", "d", "D"}) {
      if (per_dimension || text.size() <= suffix.size() || !text.ends_with(suffix)) continue;
      text.resize(text.size() - suffix.size());
      if (text.ends_with('*') || text.ends_with('x')) text.pop_back();
      per_dimension = true;
    }
    count = parse_count("--budget", text, 1, max_budget);
  }

  std::int64_t at(int dimension) const {
    const std::int64_t total = per_dimension ? count * dimension : count;
    if (total > max_budget) {
      throw std::invalid_argument(
          fmt::format("--budget: {} evaluations; the limit is {}", total, max_budget));
    }
    return total;
  }

  std::int64_t count = 0;
  bool per_dimension = false;
};

/// The trials of each optimizer on one function.
struct Block {
  std::string function;
  std::vector<int> dimensions, instances;
  int repeats;
  double target = 0;
};

}  // namespace

Plan::Plan(const StudyArguments& arguments, Functions functions)
    : functions_(std::move(functions)),
      solvers_(make_solvers(arguments.optimizers, split(comma_list(arguments.samplers), ",; "),
                            split(comma_list(arguments.options), ",:"))) {
  std::vector<std::string> words;
  for (const Solver& solver : solvers_) {
    words.push_back(solver.spelling + (solver.label == solver.spelling ? "" : ":label=" + solver.label));
  }
  const auto note = [&](const std::string& flag, const std::string& value) {
    words.insert(words.end(), {flag, value});
  };

  std::vector<std::string> lists = arguments.functions;
  if (lists.empty() && functions_.own().empty()) lists = {"bbob"};
  std::vector<std::string> names;
  for (const std::string& list : lists) {
    note("--functions", list);
    for (const std::string& name : functions_.expand(list)) {
      if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
    }
  }
  if (lists.empty()) {
    for (const Problem& problem : functions_.own()) names.push_back(problem.name);
  }
  const auto is_own = [&](const std::string& name) { return functions_.find_own(name) != nullptr; };
  has_own_functions_ = std::any_of(names.begin(), names.end(), is_own);

  std::vector<int> dimensions = {5};
  std::vector<int> instances;
  if (!arguments.dimensions.empty()) {
    dimensions = parse_list("--dimensions", comma_list(arguments.dimensions), 1, max_dimension);
  }
  if (!arguments.instances.empty()) {
    instances = parse_list("--instances", comma_list(arguments.instances), 1, max_instance);
  }
  if (std::all_of(names.begin(), names.end(), is_own) &&
      (!arguments.dimensions.empty() || !instances.empty())) {
    throw std::invalid_argument("--dimensions and --instances do not apply to your own functions");
  }
  const auto is_fixed = [&](const std::string& name) { return functions_.fixed_dimension(name).has_value(); };
  if (!std::all_of(names.begin(), names.end(), is_fixed)) {
    note("--dimensions", range_list(dimensions));
  } else if (!arguments.dimensions.empty()) {
    throw std::invalid_argument("--dimensions does not apply: each of these functions has its own");
  }
  if (!instances.empty()) note("--instances", range_list(instances));

  const int repeats = arguments.trials.empty()
                          ? 0
                          : static_cast<int>(parse_count("--trials", arguments.trials, 1, max_trials));
  if (repeats > 0) note("--trials", std::to_string(repeats));
  const Budget budget(arguments.budget);
  note("--budget", fmt::format("{}{}", budget.count, budget.per_dimension ? "n" : ""));

  Trial trial;
  std::optional<double> target;
  if (!arguments.target.empty()) target = parse_number("--target", arguments.target);
  if (target && *target < 1e-300) {
    throw std::invalid_argument(fmt::format(
        "--target: {} must be above 0; it is the distance from the optimum", quote(arguments.target)));
  }
  trial.seed = parse_count("--seed", arguments.seed, 0, max_seed);

  std::vector<Block> blocks;
  double total = 0;
  for (const std::string& name : names) {
    Block block{name, dimensions, instances, repeats};
    if (instances.empty()) block.instances = Functions::usual_instances(name);
    if (const std::optional<int> own = functions_.fixed_dimension(name)) block.dimensions = {*own};
    if (is_own(name)) block.instances = {1};
    if (repeats == 0) block.repeats = static_cast<int>((usual_runs - 1) / block.instances.size() + 1);
    total += static_cast<double>(block.dimensions.size() * block.instances.size() * solvers_.size()) *
             block.repeats;
    blocks.push_back(block);
  }
  if (total > max_trials) {
    throw std::invalid_argument(
        fmt::format("this study has {:.0f} trials; the limit is {}", total, max_trials));
  }

  for (Block& block : blocks) {
    const bool with_solvers = is_fixed(block.function) || &block == &blocks.front();
    for (auto n = block.dimensions.rbegin(); n != block.dimensions.rend(); ++n) {
      const Benchmark benchmark = functions_.make(block.function, *n, block.instances.back(), 0);
      if (with_solvers) check_solvers(benchmark);
      block.target = target.value_or(benchmark.target);
    }
  }
  const auto has_first_target = [&](const Block& block) { return block.target == blocks.front().target; };
  if (std::all_of(blocks.begin(), blocks.end(), has_first_target))
    note("--target", fmt::format("{}", blocks.front().target));
  note("--seed", std::to_string(trial.seed));
  if (!arguments.nist.empty()) note("--nist", arguments.nist);
  command_ = arguments.command;
  for (const std::string& word : words) command_ += " " + shell_word(word);
  trial.command = command_;
  trial.version = EVENSTEP_VERSION;

  for (const Block& block : blocks) {
    trial.function = block.function;
    trial.target = block.target;
    for (const int dimension : block.dimensions) {
      trial.dimension = dimension;
      trial.budget = budget.at(dimension);
      for (const int instance : block.instances) {
        trial.instance = instance;
        for (trial.repeat = 1; trial.repeat <= block.repeats; ++trial.repeat) {
          for (const Solver& solver : solvers_) {
            trial.label = solver.label;
            trial.optimizer = solver.spelling;
            trials_.push_back(trial);
          }
        }
      }
    }
  }
}

void Plan::check_solvers(const Benchmark& benchmark) const {
  const catalogue::OutcomeFunction& f = benchmark.function;
  for (const Solver& solver : solvers_) {
    Task nothing_to_do = solver.task_on(f, benchmark.parts);
    nothing_to_do.finished = [] { return true; };
    try {
      solver.search(nothing_to_do);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(
          fmt::format("{} on {} at n = {}: {}", solver.spelling, f.name(), f.dimension(), error.what()));
    }
  }
}

}  // namespace evenstep::bench
