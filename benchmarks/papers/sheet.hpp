#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "statistics/statistics.hpp"
#include "text/table.hpp"

namespace evenstep::bench::papers {

/// A figure of ours, with its standard error.
struct Estimate {
  double value;
  double error;
};

Estimate mean_of(const Sample& sample);
/// The error comes from the quartiles, so a few stalled runs do not swell it.
Estimate median_of(const Sample& sample);
/// In percent. The error is not zero when all trials agree.
Estimate share_of(std::size_t successes, std::size_t trials);
/// For independent estimates.
Estimate operator/(const Estimate& a, const Estimate& b);
Estimate operator-(const Estimate& a, const Estimate& b);

/// What a figure should be: the band from `low` to `high`, known to within `error`.
struct Expected {
  std::string text;
  double low;
  double high;
  double error = 0;
};

Expected near(double value, double tolerance, double error = 0);
Expected between(double low, double high);
Expected at_least(double low);
Expected at_most(double high);
/// Marks a figure that is not the paper's, but from an independent implementation of it.
Expected reference(Expected expected);

enum class Verdict { agrees, within_error, differs };

/// `within_error` is outside the band, but by less than three standard errors of the difference.
Verdict judge(const Estimate& ours, const Expected& expected);

struct Effort {
  bool full = false;
  std::optional<std::size_t> trials{};
  unsigned threads = 0;
  std::uint64_t seed = 0;
};

/// Runs the trials of one table, and collects its rows.
class Sheet {
 public:
  explicit Sheet(const Effort& effort) : effort_(effort) {}

  bool full() const { return effort_.full; }
  /// The number of trials that was asked for.
  std::size_t trials(std::size_t quick, std::size_t full) const;

  /// Calls `trial` with `count` seeds. Element k of the result holds the k-th figure of every trial.
  std::vector<Sample> run_many(std::size_t count, const std::function<Sample(std::uint64_t)>& trial) const;
  Sample run(std::size_t count, const std::function<double(std::uint64_t)>& trial) const;

  void add(const std::string& figure, const Estimate& ours, const std::optional<Expected>& expected);
  void note(const std::string& text) { notes_ += text + '\n'; }

  void print(std::ostream& out) const;

 private:
  Effort effort_;
  Table table_{{"figure", "ours", "s.e.", "expected", "verdict"}};
  std::map<Verdict, int> verdicts_;
  std::string notes_;
};

struct Experiment {
  std::string names;  ///< As for find_name.
  std::string title;
  std::function<void(Sheet&)> run;
};

std::vector<Experiment> kimura();
std::vector<Experiment> iemna();
std::vector<Experiment> brockhoff();
std::vector<Experiment> dcma();
std::vector<Experiment> gelly();

}  // namespace evenstep::bench::papers
