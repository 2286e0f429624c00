#include "support/samplers.hpp"

#include <cstddef>

#include <evenstep/evenstep.hpp>

#include "support/own_sampler.hpp"

namespace support {

AnySampler::Options holding(Kind kind) {
  using namespace evenstep;
  const std::array options{AnySampler::holding<Sobol>(),
                           AnySampler::holding<MersenneTwister>(),
                           AnySampler::holding<Halton>(),
                           AnySampler::holding<Mirrored<MersenneTwister>>(),
                           AnySampler::holding<Orthogonal<MersenneTwister>>(),
                           AnySampler::holding<BoxMuller<Halton>>(),
                           AnySampler::holding<OwnSampler>()};
  return options.at(static_cast<std::size_t>(kind));
}

}  // namespace support
