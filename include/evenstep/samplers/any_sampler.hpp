#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/cloned.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sampler.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/samplers/source.hpp>

namespace evenstep::detail {

/// A sampler chosen at run time, so that each optimizer is compiled once. It gives the very points of the
/// sampler that it holds, for one virtual call a block.
class AnySampler : public SamplerBase<AnySampler> {
  struct Interface;

 public:
  /// By default it holds a Sobol sequence.
  struct Options {
    std::function<std::unique_ptr<Interface>(Eigen::Index, std::uint64_t)> make = make_sobol;
  };

  /// The options that make an AnySampler hold an S.
  template <Sampler S>
  static Options holding(const SamplerOptions<S>& options = {}) {
    return {[options](Eigen::Index dimension, std::uint64_t seed) -> std::unique_ptr<Interface> {
      return std::make_unique<Holder<Source<S>>>(Source<S>(dimension, seed, options));
    }};
  }

  AnySampler(Eigen::Index dimension, std::uint64_t seed) : AnySampler(dimension, seed, Options{}) {}
  AnySampler(Eigen::Index dimension, std::uint64_t seed, const Options& options)
      : SamplerBase("AnySampler", dimension), held_(options.make(dimension, seed)) {}

  [[nodiscard]] bool is_mirrored() const { return held_->is_mirrored(); }
  void drop_mirror() { held_->drop_mirror(); }
  void state(Archive& archive) { held_->state(archive); }

 private:
  friend SamplerBase;

  struct Interface {
    virtual ~Interface() = default;
    [[nodiscard]] virtual std::unique_ptr<Interface> clone() const = 0;
    virtual void uniform(Eigen::Map<Matrix> points) = 0;
    virtual void normal(Eigen::Map<Matrix> points) = 0;
    [[nodiscard]] virtual bool is_mirrored() const = 0;
    virtual void drop_mirror() = 0;
    virtual void state(Archive& archive) = 0;
  };

  template <Sampler S>
  struct Holder final : Interface {
    explicit Holder(S held) : sampler(std::move(held)) {}
    [[nodiscard]] std::unique_ptr<Interface> clone() const override {
      return std::make_unique<Holder>(sampler);
    }
    void uniform(Eigen::Map<Matrix> points) override { sampler.uniform(points); }
    void normal(Eigen::Map<Matrix> points) override { sampler.normal(points); }
    [[nodiscard]] bool is_mirrored() const override { return detail::is_mirrored(sampler); }
    void drop_mirror() override { detail::drop_mirror(sampler); }
    void state(Archive& archive) override { sampler.state(archive); }

    S sampler;
  };

  static std::unique_ptr<Interface> make_sobol(Eigen::Index dimension, std::uint64_t seed) {
    return std::make_unique<Holder<Sobol>>(Sobol(dimension, seed));
  }

  void fill_uniform(std::span<double> numbers) { held_->uniform(as_points(numbers)); }
  void fill_normal(std::span<double> numbers) { held_->normal(as_points(numbers)); }

  Cloned<Interface> held_;
};

}  // namespace evenstep::detail
