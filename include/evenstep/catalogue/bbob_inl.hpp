#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include <evenstep/catalogue/bbob.hpp>
#include <evenstep/catalogue/bbob_functions.hpp>
#include <evenstep/catalogue/draws.hpp>
#include <evenstep/catalogue/function.hpp>
#include <evenstep/core/linkage.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail::catalogue::bbob {

/// Beyond this instance, seeds leave the generator's range.
inline constexpr int instances = 200'000;

struct Definition {
  const char* description;
  Landscape (*landscape)(const Instance&);
  double penalty = 0;  ///< The factor of f_pen; f16 divides it by n.
};

inline constexpr std::array<Definition, 24> definitions{{
    {"Sphere", sphere},
    {"Separable ellipsoid", separable_ellipsoid},
    {"Separable Rastrigin", separable_rastrigin},
    {"Bueche-Rastrigin", bueche_rastrigin, 100},
    {"Linear slope", linear_slope},
    {"Attractive sector", attractive_sector},
    {"Step ellipsoid", step_ellipsoid, 1},
    {"Rosenbrock", rosenbrock},
    {"Rotated Rosenbrock", rotated_rosenbrock},
    {"Rotated ellipsoid", [](const Instance& at) { return ellipsoid(at, 1e6); }},
    {"Discus", discus},
    {"Bent cigar", bent_cigar},
    {"Sharp ridge", sharp_ridge},
    {"Different powers", different_powers},
    {"Rotated Rastrigin", rastrigin},
    {"Weierstrass", weierstrass, 10},
    {"Schaffer's F7", [](const Instance& at) { return schaffer(at, 10); }, 10},
    {"Ill-conditioned Schaffer's F7", [](const Instance& at) { return schaffer(at, 1000); }, 10},
    {"Griewank-Rosenbrock", griewank_rosenbrock},
    {"Schwefel", schwefel},
    {"Gallagher's 101 peaks", [](const Instance& at) { return gallagher(at, 101, 5, std::sqrt(1000)); }, 1},
    {"Gallagher's 21 peaks", [](const Instance& at) { return gallagher(at, 21, 4.9, 1000); }, 1},
    {"Katsuura", katsuura, 1},
    {"Lunacek's bi-Rastrigin", lunacek, 1e4},
}};

inline const Definition& definition(int function) {
  return definitions.at(static_cast<std::size_t>(function - 1));
}

/// One of f101 to f130, from "Real-parameter black-box optimization benchmarking 2009: noisy functions
/// definitions". They come in threes: a noiseless function under each noise model.
class NoisyDefinition {
 public:
  explicit NoisyDefinition(int function)
      : base_(std::array{1, 8, 1, 8, 7, 10, 14, 17, 19, 21}.at(static_cast<std::size_t>(function - 101) / 3)),
        model_(static_cast<Model>((function - 101) % 3)),
        severe_(function > 106) {}

  int base() const { return base_; }

  std::string description() const {
    const char* model = model_ == Model::gaussian  ? "Gaussian"
                        : model_ == Model::uniform ? "uniform"
                                                   : "Cauchy";
    return std::string(definition(base_).description) + (severe_ ? " with severe " : " with moderate ") +
           model + " noise";
  }

  Landscape landscape(const Instance& at) const {
    if (base_ == 10) return ellipsoid(at, 1e4);
    Landscape plain = definition(base_).landscape(at);
    if (base_ == 19) plain.formula = [f = plain.formula](const Point& x) { return f(x) / 10; };
    return plain;
  }

  double disturb(double f, double n, const Draws& draws) const {
    if (f < 1e-8) return f;  // The last target can be reached, and noise alone never reaches it.
    const double strength = severe_ ? 1 : 0.01;
    if (model_ == Model::gaussian) {
      f *= std::exp(strength * draws.normal());
    } else if (model_ == Model::uniform) {
      const double inflation = std::pow(1e9 / f, strength * (0.49 + 1 / n) * draws.uniform());
      f *= std::pow(draws.uniform(), strength) * std::max(1.0, inflation);
    } else {
      const bool outlier = draws.uniform() < (severe_ ? 0.2 : 0.05);
      f += strength * std::max(0.0, 1000 + (outlier ? std::tan(two_pi * draws.uniform()) : 0));
    }
    return f + 1.01e-8;
  }

 private:
  enum class Model : std::uint8_t { gaussian, uniform, cauchy };
  int base_;
  Model model_;
  bool severe_;
};

inline std::string name(int function) { return "bbob/f" + std::to_string(function); }

inline Function assemble(int function, const Instance& at, const Landscape& landscape, double weight) {
  const double f_opt = at.f_opt();
  return {name(function), Domain::around(VectorXd::Zero(at.n), 2.0),
          [f = landscape.formula, f_opt, weight](const Point& x) {
            return f(x) + (weight > 0 ? weight * penalty(x) : 0) + f_opt;
          },
          f_opt, landscape.x_opt};
}

inline Function noiseless(int function, int instance, Eigen::Index n) {
  const Instance at = Instance::of(function, instance, n);
  const Definition& of = definition(function);
  return assemble(function, at, of.landscape(at), of.penalty / (function == 16 ? static_cast<double>(n) : 1));
}

inline Function noisy(int function, int instance, Eigen::Index n, std::uint64_t seed) {
  constexpr double weight = 100;
  const NoisyDefinition of(function);
  const Instance at = Instance::of(of.base(), instance, n);
  const Landscape landscape = of.landscape(at);
  const Draws draws(seed ^ (static_cast<std::uint64_t>(at.seed) << 32), Purpose::noise);
  return assemble(function, at, landscape, weight)
      .observed_as([of, draws, f = landscape.formula, f_opt = at.f_opt()](const Point& x) {
        return of.disturb(f(x), size_of(x), draws) + weight * penalty(x) + f_opt;
      });
}

}  // namespace evenstep::detail::catalogue::bbob

namespace evenstep::catalogue {

EVENSTEP_INLINE Function bbob(int function, int instance, Eigen::Index dimension, std::uint64_t seed) {
  namespace parts = detail::catalogue::bbob;
  const bool noisy = function >= 101 && function <= 130;
  detail::require(noisy || (function >= 1 && function <= 24), "bbob: function = ", function,
                  " must be from 1 to 24, or from 101 to 130");
  detail::require(instance >= 1 && instance <= parts::instances, "bbob: instance = ", instance,
                  " must be from 1 to ", parts::instances);
  detail::catalogue::check_dimension(parts::name(function), dimension, 2,
                                     detail::catalogue::max_rotated_dimension);
  return noisy ? parts::noisy(function, instance, dimension, seed)
               : parts::noiseless(function, instance, dimension);
}

}  // namespace evenstep::catalogue

#include <evenstep/core/restore_macros.inc>
