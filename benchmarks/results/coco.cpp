#include "results/coco.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>
#include <stdexcept>

#include "text/files.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

constexpr double coco_infinity = 3e21;

/// A label that can be a folder's name, and can stand in quotes on a line that is split at commas.
std::string coco_name(std::string label) {
  std::replace_if(
      label.begin(), label.end(), [](unsigned char c) { return std::isalnum(c) == 0 && c != '-'; }, '_');
  return label.substr(0, 100);
}

double coco_error(double error) { return std::isfinite(error) ? std::max(error, 0.0) : coco_infinity; }

/// One run's block, with rows for the first evaluation, the last, and those in `evaluations`.
std::string coco_block(const Trial& trial, std::set<std::int64_t> evaluations) {
  const double optimum = trial.optimum.value_or(0);
  std::string block = fmt::format(
      "% f evaluations | g evaluations | best noise-free fitness - Fopt ({:13.12e}) + sum g_i+ | "
      "measured fitness | best measured fitness or single-digit g-values | x1 | x2...\n",
      optimum);
  evaluations.insert({1, trial.evaluations});
  for (const std::int64_t evaluation : evaluations) {
    const double error = coco_error(trial.error_after(static_cast<double>(evaluation)));
    block += fmt::format("{0} 0 {1:+10.9e} {2:+10.9e} {2:+10.9e}\n", evaluation, error, optimum + error);
  }
  return block;
}

std::string dat_block(const Trial& trial) {
  std::set<std::int64_t> evaluations;
  for (const Improvement& step : trial.history) evaluations.insert(step.evaluation);
  return coco_block(trial, evaluations);
}

std::string tdat_block(const Trial& trial) {
  std::set<std::int64_t> evaluations;
  for (std::int64_t at = 1; at < trial.evaluations; at = next_logged_evaluation(at, trial.dimension)) {
    evaluations.insert(at);
  }
  return coco_block(trial, evaluations);
}

}  // namespace

std::map<std::filesystem::path, std::string> coco_logs(const std::vector<Trial>& trials) {
  std::map<std::tuple<std::string, int, int>, std::vector<const Trial*>> entries;
  for (const Trial& trial : trials) {
    if (const auto number = bbob_number(trial.function)) {
      entries[{trial.label, *number, trial.dimension}].push_back(&trial);
    }
  }

  std::map<std::filesystem::path, std::string> files;
  std::map<std::string, std::string> folders;
  std::set<std::string> taken;
  for (auto& [key, runs] : entries) {
    std::sort(runs.begin(), runs.end(), [](const Trial* a, const Trial* b) { return a->key() < b->key(); });
    const auto same = [](const Trial* a, const Trial* b) { return a->key() == b->key(); };
    runs.erase(std::unique(runs.begin(), runs.end(), same), runs.end());
    const auto& [label, number, dimension] = key;
    std::string& folder = folders[label];
    if (folder.empty()) {
      folder = coco_name(label);
      while (!taken.insert(lower_case(folder)).second) folder += '_';
    }
    const std::string stem = fmt::format("data_f{0}/bbobexp_f{0}_DIM{1}", number, dimension);
    std::string& info = files[fmt::format("{}/bbobexp_f{}.info", folder, number)];
    info += fmt::format(
        "{}suite = 'bbob', funcId = {}, DIM = {}, Precision = 1.000e-08, algId = '{}', coco_version = '', "
        "logger = 'bbob', data_format = 'bbob-new2', settings = ''\n% written by evenstep-bench\n{}.dat",
        info.empty() ? "" : "\n", number, dimension, folder, stem);
    for (const Trial* run : runs) {
      info += fmt::format(", {}:{}|{:.1e}", run->instance, run->evaluations, coco_error(run->final_error()));
      files[fmt::format("{}/{}.dat", folder, stem)] += dat_block(*run);
      files[fmt::format("{}/{}.tdat", folder, stem)] += tdat_block(*run);
    }
  }
  return files;
}

void write_coco_logs(const std::filesystem::path& folder, const std::vector<Trial>& trials) {
  std::filesystem::create_directories(folder);
  const std::vector<std::filesystem::path> old(std::filesystem::recursive_directory_iterator(folder), {});
  for (const auto& path : old) {
    if (path.filename().string().starts_with("bbobexp_f")) std::filesystem::remove(path);
  }
  for (const auto& [path, content] : coco_logs(trials)) write_file(folder / path, content);
}

void require_bbob_trials(const std::vector<Trial>& trials) {
  if (std::none_of(trials.begin(), trials.end(),
                   [](const Trial& trial) { return bbob_number(trial.function); })) {
    throw std::invalid_argument(
        "--coco: the logs cover the bbob functions 1-24, and no trial is on one of those");
  }
}

}  // namespace evenstep::bench
