#pragma once

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/diagnosis.hpp>
#include <evenstep/optimizers/auto/options.hpp>

namespace evenstep::detail {

/// Where Auto's searches begin after a checkpoint of version 1.
struct Version1Start {
  /// The mean and the step of its CMA-ES.
  Origin origin;
  /// Whether the run's best point takes the place of that mean.
  bool from_best = true;
  DescentEnd end = DescentEnd::none;
};

/// Passes over Auto's state in such a file. It is defined in storage/auto_version_1.hpp.
Version1Start read_version_1(Archive& archive, const Space& space, const AutoOptions& options);

}  // namespace evenstep::detail
