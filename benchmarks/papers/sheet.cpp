#include "papers/sheet.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <evenstep/core/integers.hpp>
#include <evenstep/core/limits.hpp>

#include "study/parallel.hpp"

namespace evenstep::bench::papers {
namespace {

std::string digits(double value, int count = 4) {
  return std::isnan(value) ? "-" : fmt::format("{:.{}g}", value, count);
}

const char* name_of(Verdict verdict) {
  return std::array{"agrees", "within error", "DIFFERS"}.at(static_cast<std::size_t>(verdict));
}

}  // namespace

Estimate mean_of(const Sample& sample) {
  if (sample.empty()) return {detail::not_a_number, detail::not_a_number};
  return {mean(sample), standard_error(sample)};
}

Estimate median_of(const Sample& sample) {
  const double deviation = (quantile(sample, 0.75) - quantile(sample, 0.25)) / 1.349;
  return {median(sample), 1.253 * deviation / std::sqrt(static_cast<double>(sample.size()))};
}

Estimate share_of(std::size_t successes, std::size_t trials) {
  const auto k = static_cast<double>(successes);
  const auto n = static_cast<double>(trials);
  const double p = (k + 2) / (n + 4);  // Agresti and Coull.
  return {100 * k / n, 100 * std::sqrt(p * (1 - p) / (n + 4))};
}

Estimate operator/(const Estimate& a, const Estimate& b) {
  const double ratio = a.value / b.value;
  return {ratio, std::abs(ratio) * std::hypot(a.error / a.value, b.error / b.value)};
}

Estimate operator-(const Estimate& a, const Estimate& b) {
  return {a.value - b.value, std::hypot(a.error, b.error)};
}

Expected near(double value, double tolerance, double error) {
  std::string text = digits(value, 6);
  if (error > 0) text += " (" + digits(error, 2) + ")";
  if (tolerance > 0) text += " +-" + digits(tolerance, 2);
  return {text, value - tolerance, value + tolerance, error};
}

Expected between(double low, double high) { return {digits(low) + " to " + digits(high), low, high}; }
Expected at_least(double low) { return {"at least " + digits(low), low, detail::infinity}; }
Expected at_most(double high) { return {"at most " + digits(high), -detail::infinity, high}; }

Expected reference(Expected expected) {
  expected.text += " *";
  return expected;
}

Verdict judge(const Estimate& ours, const Expected& expected) {
  if (std::isnan(ours.value)) return Verdict::differs;
  if (ours.value >= expected.low && ours.value <= expected.high) return Verdict::agrees;
  const double miss = std::max(expected.low - ours.value, ours.value - expected.high);
  const double error = std::hypot(std::isfinite(ours.error) ? ours.error : 0, expected.error);
  if (miss > 3 * error) return Verdict::differs;
  // A figure without a band can be met only within the errors.
  return expected.low == expected.high ? Verdict::agrees : Verdict::within_error;
}

std::size_t Sheet::trials(std::size_t quick, std::size_t full) const {
  return effort_.trials.value_or(effort_.full ? full : quick);
}

std::vector<Sample> Sheet::run_many(std::size_t count,
                                    const std::function<Sample(std::uint64_t)>& trial) const {
  std::vector<Sample> by_trial(count);
  run_jobs(count, effort_.threads, [&](std::size_t i) { by_trial[i] = trial(effort_.seed * 1'000'000 + i); });
  std::vector<Sample> by_figure(by_trial.front().size());
  for (const Sample& figures : by_trial) {
    for (std::size_t k = 0; k < figures.size(); ++k) by_figure.at(k).push_back(figures[k]);
  }
  return by_figure;
}

Sample Sheet::run(std::size_t count, const std::function<double(std::uint64_t)>& trial) const {
  return run_many(count, [&](std::uint64_t seed) { return Sample{trial(seed)}; }).front();
}

void Sheet::add(const std::string& figure, const Estimate& ours, const std::optional<Expected>& expected) {
  // More digits where the error is that small, as beside a large constant.
  const int precision = ours.error < 1e-4 * std::abs(ours.value) ? 6 : 4;
  Table::Row row{figure, digits(ours.value, precision), digits(ours.error, 2)};
  if (expected) {
    const Verdict verdict = judge(ours, *expected);
    ++verdicts_[verdict];
    row.insert(row.end(), {expected->text, name_of(verdict)});
  }
  table_.add(std::move(row));
}

void Sheet::print(std::ostream& out) const {
  out << table_.text() << notes_ << "Verdicts:";
  for (const auto& [verdict, count] : verdicts_) out << "  " << name_of(verdict) << ' ' << count;
  out << "\n\n" << std::flush;
}

}  // namespace evenstep::bench::papers
