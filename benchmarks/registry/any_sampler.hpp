#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/samplers/sampler.hpp>
#include <evenstep/samplers/source.hpp>

namespace evenstep::bench {

/// A sampler chosen at run time, so that each optimizer is compiled once. It gives the very points of the
/// sampler that it holds, for one virtual call a block.
class AnySampler : public detail::SamplerBase<AnySampler> {
  struct Interface;

 public:
  struct Options {
    std::function<std::unique_ptr<Interface>(Eigen::Index, std::uint64_t)> make{};
  };

  /// The options that make an AnySampler hold an S.
  template <Sampler S>
  static Options holding(const SamplerOptions<S>& options = {}) {
    return {[options](Eigen::Index dimension, std::uint64_t seed) -> std::unique_ptr<Interface> {
      return std::make_unique<Holder<S>>(S(dimension, seed, options));
    }};
  }

  /// Holds a Sobol sequence.
  AnySampler(Eigen::Index dimension, std::uint64_t seed);
  AnySampler(Eigen::Index dimension, std::uint64_t seed, const Options& options);
  AnySampler(const AnySampler& other) : SamplerBase(other), held_(other.held_->clone()) {}
  AnySampler(AnySampler&&) noexcept = default;
  AnySampler& operator=(const AnySampler& other) { return *this = AnySampler(other); }
  AnySampler& operator=(AnySampler&&) noexcept = default;
  ~AnySampler() = default;

  bool is_mirrored() const { return held_->is_mirrored(); }
  void drop_mirror() { held_->drop_mirror(); }
  void state(detail::Archive& archive) { held_->state(archive); }

 private:
  friend SamplerBase;
  using Points = Eigen::Map<Eigen::MatrixXd>;

  struct Interface {
    virtual ~Interface() = default;
    virtual std::unique_ptr<Interface> clone() const = 0;
    virtual void uniform(Points points) = 0;
    virtual void normal(Points points) = 0;
    virtual bool is_mirrored() const = 0;
    virtual void drop_mirror() = 0;
    virtual void state(detail::Archive& archive) = 0;
  };

  template <Sampler S>
  struct Holder final : Interface {
    explicit Holder(S held) : sampler(std::move(held)) {}
    std::unique_ptr<Interface> clone() const override { return std::make_unique<Holder>(sampler); }
    void uniform(Points points) override { sampler.uniform(points); }
    void normal(Points points) override { sampler.normal(points); }
    bool is_mirrored() const override { return detail::is_mirrored(sampler); }
    void drop_mirror() override { detail::drop_mirror(sampler); }
    void state(detail::Archive& archive) override { sampler.state(archive); }

    S sampler;
  };

  void fill_uniform(std::span<double> numbers) { held_->uniform(as_points(numbers)); }
  void fill_normal(std::span<double> numbers) { held_->normal(as_points(numbers)); }

  std::unique_ptr<Interface> held_;
};

}  // namespace evenstep::bench
