#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/samplers/normal_quantile.hpp>
#include <evenstep/samplers/sampler.hpp>

namespace evenstep::detail {

template <Sampler S>
S make_sampler(Eigen::Index dimension, std::uint64_t seed, const SamplerOptions<S>& options) {
  if constexpr (HasOptions<S>) {
    return S(dimension, seed, options);
  } else {
    return S(dimension, seed);
  }
}

template <typename S>
concept Mirroring = requires(S& sampler) {
  sampler.is_mirrored();
  sampler.drop_mirror();
};

/// Completes a user's sampler: it checks the numbers, supplies normals, and saves the list of its draws, from
/// which a fresh sampler is brought to the same state.
template <Sampler S>
class Completed {
 public:
  using Options = SamplerOptions<S>;

  Completed(Eigen::Index dimension, std::uint64_t seed, const Options& options = {})
      : fresh_(make_sampler<S>(dimension, seed, options)), sampler_(fresh_), block_(dimension, 0) {
    draws_.reserve(8);
  }

  template <Dense Block>
  void uniform(Block&& block) {
    draw(Kind::uniform, block.cols());
    using Scalar = typename std::remove_cvref_t<Block>::Scalar;
    block = block_.template cast<Scalar>().unaryExpr(&inside_unit_interval<Scalar>);
  }

  template <Dense Block>
  void normal(Block&& block) {
    draw(Kind::normal, block.cols());
    block = block_.template cast<typename std::remove_cvref_t<Block>::Scalar>();
  }

  [[nodiscard]] bool is_mirrored() const requires Mirroring<S> { return sampler_.is_mirrored(); }

  void drop_mirror() requires Mirroring<S> {
    if (is_mirrored()) draw(Kind::drop_mirror, 0);
  }

  void state(Archive& archive) {
    archive.expect("sampler", "a user's own");
    std::vector<Draws> draws = draws_;
    archive(draws);
    double numbers = 0;
    for (const Draws& run : draws) {
      archive.check(run.repeats >= 0 && run.columns >= 0 && run.columns <= max_batch_numbers / block_.rows());
      numbers += static_cast<double>(run.repeats) * static_cast<double>(1 + run.columns * block_.rows());
    }
    archive.pad_for(numbers);
    if (!archive.loading()) return;
    sampler_ = fresh_;
    draws_.clear();
    for (const Draws& run : draws) {
      for (std::int64_t i = 0; i < run.repeats; ++i) draw(run.kind, run.columns);
    }
  }

 private:
  enum class Kind { uniform, normal, drop_mirror };

  /// Equal calls in a row.
  struct Draws {
    Kind kind = Kind::uniform;
    Eigen::Index columns = 0;
    std::int64_t repeats = 0;

    void state(Archive& archive) { archive(kind, columns, repeats); }
  };

  void draw(Kind kind, Eigen::Index columns) {
    if (draws_.empty() || draws_.back().kind != kind || draws_.back().columns != columns) {
      draws_.push_back({kind, columns, 0});
    }
    ++draws_.back().repeats;
    if (kind == Kind::drop_mirror) {
      if constexpr (Mirroring<S>) sampler_.drop_mirror();
      return;
    }
    block_.resize(block_.rows(), columns);
    if (kind == Kind::uniform) {
      draw_uniform();
    } else if constexpr (requires { sampler_.normal(block_); }) {
      sampler_.normal(block_);
      require(block_.allFinite(), "sampler: normal() gave a number that is not finite");
    } else {
      draw_uniform();
      normal_quantiles({block_.data(), static_cast<std::size_t>(block_.size())});
    }
  }

  void draw_uniform() {
    sampler_.uniform(block_);
    for (double& u : block_.reshaped()) {
      require(u >= 0 && u <= 1, "sampler: uniform() gave ", u, ", which must be from 0 to 1");
      u = inside_unit_interval(u);
    }
  }

  S fresh_;
  S sampler_;
  Eigen::MatrixXd block_;  // In the program's own storage order, which is what its sampler takes.
  std::vector<Draws> draws_;
};

/// How algorithms and adaptors hold a sampler. Whatever S is, `Source<S>(dimension, seed, options)` has
/// `uniform` and `normal` for any Eigen block, and `state`.
template <Sampler S>
using Source = std::conditional_t<Stateful<S> && HasOptions<S>, S, Completed<S>>;

/// Whether the points come in mirrored pairs.
template <Sampler S>
bool is_mirrored(const S& sampler) {
  if constexpr (Mirroring<S>) return sampler.is_mirrored();
  return false;
}

/// Makes the next point the first of a pair, if the points come in pairs.
template <Sampler S>
void drop_mirror(S& sampler) {
  if constexpr (Mirroring<S>) sampler.drop_mirror();
}

}  // namespace evenstep::detail
