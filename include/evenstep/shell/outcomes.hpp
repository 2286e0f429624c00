#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/core/ranking.hpp>

// How outcomes are summed, compared, checked and stored.
namespace evenstep::detail {

using ConstVectorMap = Eigen::Map<const Eigen::VectorXd>;
using ConstMatrixMap = Eigen::Map<const Matrix>;

inline constexpr std::array<Values Outcome::*, 3> outcome_vectors{&Outcome::constraints, &Outcome::equalities,
                                                                  &Outcome::residuals};

/// What is minimized.
inline double total(const Outcome& outcome) {
  double sum = outcome.value;
  for (const double residual : outcome.residuals) sum += residual * residual;
  return sum;
}

/// The sum of the amounts by which constraints and equalities are broken. A NaN breaks one without limit.
inline double violation(const Outcome& outcome, double equality_tolerance) {
  double sum = 0;
  for (const double g : outcome.constraints) sum += g <= 0 ? 0 : comparable(g);
  for (const double h : outcome.equalities) {
    sum += std::abs(h) <= equality_tolerance ? 0 : comparable(std::abs(h) - equality_tolerance);
  }
  return sum;
}

/// The order of outcomes: feasible ones by value, then infeasible ones by violation, then failures.
struct Fitness {
  double violation = infinity;
  double value = infinity;

  static Fitness of(const Outcome& outcome, double equality_tolerance) {
    return {detail::violation(outcome, equality_tolerance), comparable(total(outcome))};
  }

  [[nodiscard]] bool failed() const { return value == infinity; }

  bool operator<(const Fitness& other) const {
    if (failed() != other.failed()) return other.failed();
    return violation < other.violation || (violation == other.violation && value < other.value);
  }

  void state(Archive& archive) {
    archive(violation, value);
    archive.check(!std::isnan(violation) && !std::isnan(value));
  }
};

/// The sizes of an outcome's vectors, which must stay the same throughout a run. Each is unknown until an
/// outcome has shown it.
class Sizes {
 public:
  using Counts = std::array<Eigen::Index, 3>;

  [[nodiscard]] Eigen::Index constraints() const { return size(0); }
  [[nodiscard]] Eigen::Index equalities() const { return size(1); }
  [[nodiscard]] Eigen::Index residuals() const { return size(2); }
  [[nodiscard]] Counts counts() const { return {size(0), size(1), size(2)}; }
  [[nodiscard]] bool constrained() const { return sizes_[0] > 0 || sizes_[1] > 0; }
  /// Whether outcomes have been numbers alone so far.
  [[nodiscard]] bool plain() const { return !constrained() && sizes_[2] <= 0; }
  [[nodiscard]] bool known() const {
    return sizes_[0] != unknown && sizes_[1] != unknown && sizes_[2] != unknown;
  }

  /// Notes the sizes that came with this value, or refuses them and changes nothing.
  void admit(double value, const Counts& counts) {
    constexpr std::array<std::string_view, 3> names{"constraints", "equalities", "residuals"};
    if (counts[0] == sizes_[0] && counts[1] == sizes_[1] && counts[2] == sizes_[2]) return;
    Counts sizes = sizes_;
    for (std::size_t k = 0; k < counts.size(); ++k) {
      if (counts[k] == 0 && !(value < infinity)) continue;  // A failure may leave a vector out.
      require(sizes[k] == unknown || sizes[k] == counts[k], "an evaluation gave ", counts[k],
              " numbers as its ", names[k], "; it needs ", sizes[k],
              ", as before. Known evaluations count too");
      sizes[k] = counts[k];
    }
    sizes_ = sizes;
  }

  void admit(const Outcome& outcome) {
    admit(outcome.value, {outcome.constraints.size(), outcome.equalities.size(), outcome.residuals.size()});
  }

  void state(Archive& archive) {
    for (Eigen::Index& count : sizes_) archive.within(count, unknown, max_batch_numbers);
    archive.pad_for(static_cast<double>(constraints() + equalities() + residuals()));
  }

 private:
  static constexpr Eigen::Index unknown = -1;

  [[nodiscard]] Eigen::Index size(std::size_t k) const { return sizes_[k] == unknown ? 0 : sizes_[k]; }

  Counts sizes_{unknown, unknown, unknown};
};

inline void outcome_state(Archive& archive, Outcome& outcome) {
  archive(outcome.value);
  for (Values Outcome::*member : outcome_vectors) {
    Values& vector = outcome.*member;
    vector.resize(archive.count(vector.size()));
    for (double& entry : vector) archive(entry);
  }
}

}  // namespace evenstep::detail
