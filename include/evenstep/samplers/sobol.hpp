#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sampler.hpp>

namespace evenstep {

enum class SobolScramble {
  linear,  ///< A random lower-triangular matrix on the digits, then a digital shift (Matoušek 1998).
  shift,   ///< A digital shift alone.
  none,    ///< The plain sequence, from index 1. The seed has no effect on it.
};

struct SobolOptions {
  SobolScramble scramble = SobolScramble::linear;
};

/// The Sobol sequence in Gray-code order, with the direction numbers of Joe and Kuo (2008) from Boost's
/// table. Coordinates past the table's 3,667 are padded with pseudo-random numbers. The period is 2^52
/// points.
class Sobol : public detail::SamplerBase<Sobol> {
 public:
  using Scramble = SobolScramble;
  using Options = SobolOptions;

  explicit Sobol(Count dimension, Seed seed = 0, const Options& options = {});

  /// Skips `count` points, in a time that does not depend on their number.
  void discard(std::uint64_t count);

  void state(detail::Archive& archive);

 private:
  friend SamplerBase;
  static constexpr int digits = 52;
  static constexpr std::uint64_t top_bit = std::uint64_t{1} << 63U;

  void fill_uniform(std::span<double> numbers);
  static int changing_digit(std::uint64_t index);
  void fill_by_points(Eigen::Map<detail::Matrix> points, double offset);
  void fill_by_coordinates(Eigen::Map<detail::Matrix> points, double offset);
  void pad(double* out) const;
  void seek();
  const std::uint64_t* directions(int digit);
  void prepare_next_digit();
  static std::uint64_t plain_direction(std::size_t coordinate, unsigned digit);
  static std::uint64_t scrambled(std::uint64_t direction, std::uint64_t key);
  [[nodiscard]] std::uint64_t key(Eigen::Index coordinate) const;

  std::uint64_t seed_;
  Scramble scramble_;
  std::uint64_t index_;
  Eigen::VectorX<std::uint64_t> point_;
  detail::MatrixOf<std::uint64_t> directions_;
  int ready_ = 0;
};

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/samplers/sobol_inl.hpp>
#endif
