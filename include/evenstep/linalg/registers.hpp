#pragma once

#include <Eigen/Core>
#include <concepts>

#include <evenstep/core/vector_argument.hpp>

// Loops over the processor's vector registers, through Eigen's layer for them. On short vectors of a size
// that is not known at compile time, Eigen's expressions spend more on finding their alignment than on the
// numbers. Without vector instructions a register is a plain number.
namespace evenstep::detail {

namespace simd = Eigen::internal;

/// `Lanes` numbers in one register, or a plain number.
template <Real Scalar, int Lanes>
struct Register {
  using Packet = typename simd::find_best_packet<Scalar, Lanes>::type;
  static constexpr bool exists = simd::unpacket_traits<Packet>::size == Lanes;
};

template <Real Scalar>
struct Register<Scalar, 1> {
  using Packet = Scalar;
  static constexpr bool exists = true;
};

/// Calls `body(type of register, its first row)` so as to cover n rows, with the widest registers that fit.
template <Real Scalar, int Lanes = simd::packet_traits<Scalar>::size, std::copy_constructible Body>
EIGEN_ALWAYS_INLINE void for_each_register(Eigen::Index row, Eigen::Index n, const Body& body) {
  if constexpr (Register<Scalar, Lanes>::exists) {
    for (; row + Lanes <= n; row += Lanes) body(Register<Scalar, Lanes>(), row);
  }
  if constexpr (Lanes > 1) for_each_register<Scalar, Lanes / 2>(row, n, body);
}

}  // namespace evenstep::detail
