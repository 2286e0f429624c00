#include "registry/samplers.hpp"

#include <evenstep/samplers/box_muller.hpp>
#include <evenstep/samplers/halton.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/samplers/mirrored.hpp>
#include <evenstep/samplers/orthogonal.hpp>
#include <evenstep/samplers/sobol.hpp>

#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

struct Sequence {
  std::string names;
  std::string description;
  AnySampler::Options options;
};

std::vector<Sequence> sequences() {
  const auto sobol = [](Sobol::Scramble scramble) { return AnySampler::holding<Sobol>({scramble}); };
  const auto halton = [](Halton::Scramble scramble) { return AnySampler::holding<Halton>({scramble}); };
  return {
      {"sobol|sobol-linear", "Sobol points, with a linear scramble and a shift",
       sobol(Sobol::Scramble::linear)},
      {"sobol-shift", "Sobol points, with a digital shift", sobol(Sobol::Scramble::shift)},
      {"sobol-none", "Sobol points, unscrambled", sobol(Sobol::Scramble::none)},
      {"halton|halton-digit", "Halton points, with permuted digits", halton(Halton::Scramble::digit)},
      {"halton-linear", "Halton points, with a linear scramble", halton(Halton::Scramble::linear)},
      {"halton-random-start", "Halton points, from a random index", halton(Halton::Scramble::random_start)},
      {"halton-none", "Halton points, unscrambled", halton(Halton::Scramble::none)},
      {"mt|mersenne-twister|mersenne|mt19937|random", "Pseudo-random points from the Mersenne Twister",
       AnySampler::holding<MersenneTwister>()},
  };
}

struct Adaptor {
  std::string name;
  std::string description;
  AnySampler::Options (*around)(const AnySampler::Options&);
};

/// From the outermost to the innermost.
std::vector<Adaptor> adaptors() {
  return {
      {"mirrored", "Each point of S, then its mirror image", AnySampler::holding<Mirrored<AnySampler>>},
      {"orthogonal", "The points of S, turned to right angles", AnySampler::holding<Orthogonal<AnySampler>>},
      {"box-muller", "Normals from S by the Box-Muller transform",
       AnySampler::holding<BoxMuller<AnySampler>>},
  };
}

}  // namespace

NamedSampler find_sampler(std::string_view what, std::string_view name) {
  // Every chain is spelled out, so that a slip in any part of a name finds its suggestion.
  std::vector<Sequence> chains = sequences();
  const std::vector<Adaptor> all = adaptors();
  for (auto adaptor = all.rbegin(); adaptor != all.rend(); ++adaptor) {
    for (const Sequence& inner : std::vector(chains)) {
      std::string names;
      for (const std::string& spelling : split(inner.names, "|"))
        names += adaptor->name + "-" + spelling + "|";
      if (inner.names == chains.front().names) names += adaptor->name;
      chains.push_back({names, "", adaptor->around(inner.options)});
    }
  }
  const Sequence& found = find_entry(what, name, chains);
  return {first_spelling(found.names), found.options};
}

Table sampler_table() {
  Table table({"sampler", "description"});
  for (const Sequence& sequence : sequences())
    table.add({first_spelling(sequence.names), sequence.description});
  for (const Adaptor& adaptor : adaptors()) table.add({adaptor.name + "-S", adaptor.description});
  return table;
}

std::vector<SamplerPoints> sampler_gallery() {
  std::vector<SamplerPoints> gallery;
  const auto add = [&](const std::string& name, bool normal) {
    AnySampler sampler(2, 0, find_sampler("sampler", name).options);
    Eigen::MatrixXd points(2, 256);
    normal ? sampler.normal(points) : sampler.uniform(points);
    gallery.push_back({name, normal, Sample(points.row(0).begin(), points.row(0).end()),
                       Sample(points.row(1).begin(), points.row(1).end())});
  };
  for (const Sequence& sequence : sequences()) add(first_spelling(sequence.names), false);
  for (const Adaptor& adaptor : adaptors()) add(adaptor.name + "-sobol", true);
  return gallery;
}

}  // namespace evenstep::bench
