#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <evenstep/catalogue/function.hpp>

namespace evenstep::bench {

/// A way in which a real problem differs from a test function.
struct Disturbance {
  std::string names;  ///< "name|alias"
  std::string description;
  /// It is given the function's error, and the seed of the trial's noise.
  std::function<catalogue::Function(const catalogue::Function&, std::uint64_t)> wrap{};
  /// The step around each start, in place of the function's own.
  std::optional<double> first_step{};
  /// Options that the optimizers get.
  std::vector<std::string> options{};
};

/// The first changes nothing.
std::vector<Disturbance> disturbances();

}  // namespace evenstep::bench
