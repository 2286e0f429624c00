#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>
#include <map>
#include <mutex>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include <evenstep/catalogue/function.hpp>

namespace evenstep::catalogue {

/// g∘f, for the increasing transformation g that Gelly, Ruette and Teytaud (2007) build during a run. It
/// keeps the order of the values and destroys everything else about them.
///
/// The first value is 0, a new best is the least so far minus 1, a new worst the greatest plus 1, and any
/// other the midpoint of its neighbours. NaN stays NaN. Memory grows with the number of distinct values.
class Adversary {
 public:
  explicit Adversary(Function function) : function_(std::move(function)) {}
  Adversary(const Adversary& other) : function_(other.function_), history_(other.history()) {}
  Adversary& operator=(const Adversary& other) {
    if (this == &other) return *this;
    function_ = other.function_;
    history_ = other.history();
    return *this;
  }

  double operator()(const Function::Point& x) const {
    const double value = function_(x);
    const std::lock_guard lock(mutex_);
    ++history_.calls;
    return std::isnan(value) ? value : transformed(value);
  }

  /// The call, counted from 1, at which two different values first got the same image, because no double lay
  /// between the neighbours. From there on g is not strictly increasing.
  std::optional<std::int64_t> first_collision() const {
    const std::lock_guard lock(mutex_);
    return history_.first_collision;
  }

  std::string name() const { return "g(" + function_.name() + ")"; }
  const Domain& domain() const { return function_.domain(); }

  /// f itself. Judge a run by f at its best point: g's values mean nothing outside the run.
  const Function& function() const { return function_; }
  double optimum_value() const { return function_.optimum_value(); }

 private:
  struct History {
    std::map<double, double> g;
    std::int64_t calls = 0;
    std::optional<std::int64_t> first_collision;
  };

  History history() const {
    const std::lock_guard lock(mutex_);
    return history_;
  }

  double transformed(double value) const {
    std::map<double, double>& g = history_.g;
    const auto [at, is_new] = g.try_emplace(value, 0.0);
    if (!is_new || g.size() == 1) return at->second;
    const auto above = std::next(at);
    if (at == g.begin()) return at->second = above->second - 1;
    const auto below = std::prev(at);
    if (above == g.end()) return at->second = below->second + 1;
    at->second = std::midpoint(below->second, above->second);
    if (!history_.first_collision && (at->second == below->second || at->second == above->second))
      history_.first_collision = history_.calls;
    return at->second;
  }

  Function function_;
  mutable History history_;
  mutable std::mutex mutex_;
};

}  // namespace evenstep::catalogue
