#pragma once

#include <Eigen/Core>

// A flag such as -march=native changes how Eigen allocates. If only a program or only evenstep::compiled had
// it, each would free the other's vectors wrongly. So that program does not link, and misses a name that says
// why.
namespace evenstep::detail {

template <int Alignment, bool PlainMalloc>
struct EigenAllocation {};

using OwnEigenAllocation = EigenAllocation<EIGEN_DEFAULT_ALIGN_BYTES, EIGEN_MALLOC_ALREADY_ALIGNED != 0>;

bool put_march_and_sanitizer_flags_in_cmake_cxx_flags(OwnEigenAllocation allocation) noexcept;

#ifdef EVENSTEP_COMPILED
inline const bool same_flags = put_march_and_sanitizer_flags_in_cmake_cxx_flags({});
#endif

}  // namespace evenstep::detail
