#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <variant>

#include <evenstep/samplers/box_muller.hpp>
#include <evenstep/samplers/halton.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/samplers/mirrored.hpp>
#include <evenstep/samplers/orthogonal.hpp>
#include <evenstep/samplers/sobol.hpp>

#include "support/own_sampler.hpp"

namespace support {

enum class Kind { sobol, mersenne_twister, halton, mirrored, orthogonal, box_muller, own };

inline constexpr std::array all_kinds{Kind::sobol,      Kind::mersenne_twister, Kind::halton, Kind::mirrored,
                                      Kind::orthogonal, Kind::box_muller,       Kind::own};

struct AnySamplerOptions {
  Kind kind = Kind::sobol;
};

/// Any of the samplers, chosen at run time, so that each optimizer is compiled once for all of them.
/// `mirrored` and `orthogonal` wrap the Mersenne Twister, and `box_muller` wraps Halton.
class AnySampler {
 public:
  using Options = AnySamplerOptions;

  AnySampler(Eigen::Index dimension, std::uint64_t seed, const Options& options = {});
  void uniform(Eigen::Ref<evenstep::detail::Matrix> block);
  void normal(Eigen::Ref<evenstep::detail::Matrix> block);
#ifdef EIGEN_DEFAULT_TO_ROW_MAJOR
  void uniform(Eigen::MatrixXd& block) {
    evenstep::detail::Matrix columns(block.rows(), block.cols());
    uniform(columns);
    block = columns;
  }
#endif
  [[nodiscard]] bool is_mirrored() const;
  void drop_mirror();
  void state(evenstep::detail::Archive& archive);

 private:
  using Twister = evenstep::MersenneTwister;
  using Mirrored = evenstep::Mirrored<Twister>;

  std::variant<evenstep::Sobol, Twister, evenstep::Halton, Mirrored, evenstep::Orthogonal<Twister>,
               evenstep::BoxMuller<evenstep::Halton>, evenstep::detail::Source<OwnSampler>>
      sampler_;
};

}  // namespace support
