#pragma once

#include <string>
#include <vector>

#include "report/tables.hpp"

namespace evenstep::bench {

struct DisturbedStudy {
  std::string name;
  std::string description;
  Study study;
};

/// A row for each optimizer and disturbance: the shares of targets, and the losses against the first study.
Section losses_section(const std::vector<DisturbedStudy>& rows);

}  // namespace evenstep::bench
