#pragma once

#include <Eigen/Core>
#include <string>

namespace evenstep::catalogue {

struct Entry {
  std::string name;
  std::string description;
  Eigen::Index least_dimension = 2;
  /// Whether `least_dimension` is the only one that it has.
  bool fixed_dimension = false;
};

}  // namespace evenstep::catalogue
