#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>

#include <evenstep/linalg/registers.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail::kernels {

/// x = scale ∘ u for `count` columns. Says whether every u lies between `lower` and `upper`, without a branch
/// for each number.
[[gnu::flatten]] EIGEN_ALWAYS_INLINE bool scale_within(Eigen::Index n, Eigen::Index count, const double* u,
                                                       const double* scale, const double* lower,
                                                       const double* upper, double* x) {
  bool inside = true;
  // A few columns at a time, so that they stay in the cache from one row to the next.
  for (Eigen::Index first = 0; first < count; first += 24) {
    const Eigen::Index end = std::min(count, first + 24) * n;
    for_each_register<double>(0, n, [&]<std::destructible R>(R, Eigen::Index i) {
      using Packet = typename R::Packet;
      const auto factor = simd::ploadu<Packet>(scale + i);
      const auto low = simd::ploadu<Packet>(lower + i);
      const auto high = simd::ploadu<Packet>(upper + i);
      auto excess = simd::pset1<Packet>(0);  // A NaN, too, shows in it.
      for (Eigen::Index k = first * n + i; k < end; k += n) {
        const auto entry = simd::ploadu<Packet>(u + k);
        simd::pstoreu(x + k, simd::pmul(entry, factor));
        excess = simd::padd(excess, simd::psub(simd::pmax(entry, low), simd::pmin(entry, high)));
      }
      inside = inside && simd::predux(excess) == 0;
    });
  }
  return inside;
}

}  // namespace evenstep::detail::kernels

#include <evenstep/core/restore_macros.inc>
