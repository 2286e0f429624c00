#include "results/trial.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace evenstep::bench {

double Trial::error_after(double evaluation) const {
  const auto later = std::partition_point(history.begin(), history.end(), [&](const Improvement& step) {
    return static_cast<double>(step.evaluation) <= evaluation;
  });
  return later == history.begin() ? std::numeric_limits<double>::infinity() : std::prev(later)->error;
}

double Trial::final_error() const { return error_after(static_cast<double>(evaluations)); }

double Trial::evaluations_to(double error) const {
  const auto hit = std::partition_point(history.begin(), history.end(),
                                        [&](const Improvement& step) { return step.error > error; });
  return hit == history.end() ? std::numeric_limits<double>::infinity()
                              : static_cast<double>(hit->evaluation);
}

std::optional<int> bbob_number(const std::string& function) {
  for (int number = 1; number <= 24; ++number) {
    if (function == "bbob/f" + std::to_string(number)) return number;
  }
  return std::nullopt;
}

double error_level(double error) {
  return std::ceil(20 * std::log10(std::max(error, std::numeric_limits<double>::min())));
}

std::int64_t next_logged_evaluation(std::int64_t evaluation, int dimension) {
  std::int64_t next = 0;
  for (double j = std::floor(20 * std::log10(static_cast<double>(evaluation) + 0.5)); next <= evaluation;
       ++j) {
    next = static_cast<std::int64_t>(std::pow(10.0, j / 20));
  }
  for (std::int64_t decade = dimension; decade < next; decade *= 10) {
    for (const std::int64_t count : {decade, 2 * decade, 5 * decade}) {
      if (count > evaluation) next = std::min(next, count);
    }
  }
  return next;
}

}  // namespace evenstep::bench
