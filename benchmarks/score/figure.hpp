#pragma once

#include <optional>
#include <string>

#include "results/study.hpp"

namespace evenstep::bench {

/// What a figure counts. The first two are better when higher, and the last two when lower.
enum class Quantity { targets, solved, evaluations, ratio };

/// One number of the score.
struct Figure {
  std::string name;  ///< Unique within its suite.
  Quantity quantity;
  std::optional<Estimate> estimate;
  std::string why_missing{};  ///< If it has no estimate.
};

bool is_share(Quantity quantity);

/// With the digits that the tool prints and the docs quote.
std::string format_value(Quantity quantity, double value);

enum class Verdict { loss, same, gain };

/// From a stored estimate to a new one.
struct Change {
  double size;  ///< The difference of shares, or else the logarithm of the quotient.
  double standard_error;
  Verdict verdict;
};

Change change_between(Quantity quantity, const Estimate& stored, const Estimate& now);

}  // namespace evenstep::bench
