#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string_view>
#include <vector>

#include <evenstep/catalogue/adversary.hpp>
#include <evenstep/catalogue/bbob.hpp>
#include <evenstep/catalogue/disturbances.hpp>
#include <evenstep/catalogue/entry.hpp>
#include <evenstep/catalogue/function.hpp>
#include <evenstep/catalogue/outcomes.hpp>
#include <evenstep/catalogue/wrappers.hpp>

namespace evenstep::catalogue {

/// Every name that `make` takes.
std::vector<Entry> entries();

/// A function by name. The seed chooses whatever is random about it: start, shift, rotation and noise. For
/// "bbob/fN", seeds 0, 1, ... give instances 1, 2, ...
Function make(std::string_view name, Eigen::Index dimension, std::uint64_t seed = 0);

}  // namespace evenstep::catalogue

#ifndef EVENSTEP_COMPILED
#include <evenstep/catalogue_inl.hpp>
#endif
