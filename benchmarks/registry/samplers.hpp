#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <evenstep/samplers/any_sampler.hpp>

#include "report/page.hpp"
#include "text/table.hpp"

namespace evenstep::bench {

using detail::AnySampler;

struct NamedSampler {
  std::string name;
  AnySampler::Options options;
};

/// A sequence behind any adaptors, such as sobol or mirrored-orthogonal-halton.
NamedSampler find_sampler(std::string_view what, std::string_view name);

Table sampler_table();

/// The first points of each sequence, and of each adaptor on Sobol points.
std::vector<SamplerPoints> sampler_gallery();

}  // namespace evenstep::bench
