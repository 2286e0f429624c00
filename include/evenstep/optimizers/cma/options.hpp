#pragma once

#include <optional>

#include <evenstep/core/integers.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/samplers/sampler.hpp>
#include <evenstep/shell/termination.hpp>

namespace evenstep {

/// The options of Cma, SeparableCma and LimitedMemoryCma.
template <Sampler S>
struct CmaOptions {
  Seed seed = 0;
  /// λ, the points in a generation. By default 4 + ⌊3 ln n⌋.
  std::optional<Count> population{};
  /// μ, the best points that are recombined. By default λ/2.
  std::optional<Count> parents{};
  /// End a generation at the first offspring that beats its parent (Brockhoff et al. 2010). Needs one parent.
  bool sequential = false;
  /// Rank the better point of each mirrored pair first, which keeps mirroring from shrinking the step size.
  /// By default on where the sampler mirrors and there are several parents.
  std::optional<bool> pairwise{};
  /// Shrink the covariance along the worst steps, too. False gives the update of Hansen and Kern (2004).
  bool active = true;
  /// Take out the pull toward smaller steps that evenly spread points give the step size.
  bool bias_correction = false;
  /// A factor on the damping of the step size. Below 1 the step size adapts faster, which suits very short
  /// runs.
  double damping = 1;
  /// The objective gives different values at the same point. The population then grows as the noise demands.
  bool noisy = false;
  Tolerances tolerances{};
  SamplerOptions<S> sampler{};
  /// An equality of an Outcome is met where its size is at most this.
  double equality_tolerance = detail::usual_equality_tolerance;
  /// The learning rates of Hansen's tutorial (2016) and no diagonal decoding, in place of Cma's faster
  /// defaults. It changes nothing in SeparableCma and LimitedMemoryCma, in up to three variables, with one
  /// parent at first, or with active = false.
  bool textbook = false;
};

}  // namespace evenstep
