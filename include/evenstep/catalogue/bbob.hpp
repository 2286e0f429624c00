#pragma once

#include <Eigen/Core>
#include <cstdint>

#include <evenstep/catalogue/function.hpp>

namespace evenstep::catalogue {

/// An instance of a function of COCO's bbob (1 to 24) or bbob-noisy (101 to 130) suite. The start region is
/// [-4, 4]^n, with no bounds. `seed` chooses the noise and nothing else.
Function bbob(int function, int instance, Eigen::Index dimension, std::uint64_t seed = 0);

}  // namespace evenstep::catalogue

#ifndef EVENSTEP_COMPILED
#include <evenstep/catalogue/bbob_inl.hpp>
#endif
