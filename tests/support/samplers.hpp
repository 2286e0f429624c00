#pragma once

#include <array>

#include <evenstep/samplers/any_sampler.hpp>

namespace support {

using evenstep::detail::AnySampler;

/// `mirrored` and `orthogonal` wrap the Mersenne Twister, and `box_muller` wraps Halton.
enum class Kind { sobol, mersenne_twister, halton, mirrored, orthogonal, box_muller, own };

inline constexpr std::array all_kinds{Kind::sobol,      Kind::mersenne_twister, Kind::halton, Kind::mirrored,
                                      Kind::orthogonal, Kind::box_muller,       Kind::own};

/// The options that make an AnySampler hold one of this kind.
AnySampler::Options holding(Kind kind);

}  // namespace support
