#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <optional>

#include <evenstep/core/domain.hpp>
#include <evenstep/core/outcome.hpp>

namespace evenstep::bench {

/// That of CEC 2006, the only suite with equalities.
inline constexpr double equality_tolerance = 1e-4;

/// What the outcomes of a function have beside a value.
struct Parts {
  bool constraints = false;  ///< Of either kind.
  bool residuals = false;
};

/// An optimizer of the library, whichever it is.
class AnyOptimizer {
 public:
  struct Point {
    std::int64_t id;
    Eigen::VectorXd x;
  };

  virtual ~AnyOptimizer() = default;
  virtual bool stopped() const = 0;
  virtual Eigen::MatrixXd ask() = 0;
  /// Takes the outcome of the first point of `ask()`.
  virtual void tell(const Outcome& outcome) = 0;
  virtual std::optional<Point> ask_one() = 0;
  virtual void tell_one(std::int64_t id, const Outcome& outcome) = 0;
};

/// What one search is given. It must look at `finished` before each evaluation.
struct Task {
  Domain domain;
  std::uint64_t seed;
  std::function<Outcome(const Eigen::Ref<const Eigen::VectorXd>&)> outcome;
  std::function<bool()> finished;
  Parts parts{};
  /// If it is set, it asks and tells in place of the search, on so many workers.
  std::function<void(const Task&, AnyOptimizer&)> drive{};
  int workers = 1;
};

}  // namespace evenstep::bench
