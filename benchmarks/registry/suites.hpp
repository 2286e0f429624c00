#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace evenstep::bench {

inline constexpr std::string_view bbob_prefix = "bbob/f";
inline constexpr std::string_view bounds_prefix = "bounds/";
inline constexpr std::string_view noisy_more_wild_prefix = "more-wild-noisy/";

/// What the tables of a suite count.
enum class Measure {
  targets,       ///< The share of many targets that is reached.
  solved,        ///< Also the trials that reach the last target.
  data_profile,  ///< Also the trials that reach each of Moré and Wild's tolerances.
};

/// A name for one function or several.
struct Suite {
  std::string names;
  std::string description;
  std::vector<std::string> members;
  Measure measure = Measure::targets;
};

std::vector<Suite> suites();

/// The functions of a list such as "1-5,8".
std::vector<std::string> bbob_names(std::string_view numbers);

}  // namespace evenstep::bench
