#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <evenstep/core/domain.hpp>

namespace evenstep::catalogue {

/// A test function with its start region and its known minimum.
///
/// It is a value and may be called from several threads. A noisy function holds the position of its noise
/// stream: a copy goes on as the original does, and a run repeats only if its calls come in the same order.
class Function {
 public:
  using Point = Eigen::Ref<const Eigen::VectorXd>;
  using Formula = std::function<double(const Point&)>;

  /// Makes any callable fit the wrappers. `optimum` is a point at which it takes `optimum_value`.
  Function(std::string name, Domain domain, Formula formula, double optimum_value = 0,
           std::optional<Eigen::VectorXd> optimum = {})
      : name_(std::move(name)),
        domain_(std::move(domain)),
        exact_(std::move(formula)),
        optimum_value_(optimum_value),
        optimum_(std::move(optimum)) {
    detail::require(exact_ != nullptr, name_, ": formula is empty; it must be callable");
    if (optimum_) check_size("optimum", optimum_->size());
  }

  /// The value that an optimizer sees, noise included.
  double operator()(const Point& x) const {
    check_size("x", x.size());
    return noisy_ ? noisy_(x) : exact_(x);
  }

  /// The value without noise. It leaves the noise stream where it is.
  double true_value(const Point& x) const {
    check_size("x", x.size());
    return exact_(x);
  }

  const std::string& name() const { return name_; }
  const Domain& domain() const { return domain_; }
  Eigen::Index dimension() const { return domain_.dimension(); }
  bool noisy() const { return static_cast<bool>(noisy_); }

  /// The least value of `true_value`.
  double optimum_value() const { return optimum_value_; }

  /// A point with that value, where one is known.
  const std::optional<Eigen::VectorXd>& optimum() const { return optimum_; }

  /// A copy with another name.
  Function named(std::string name) const {
    Function copy = *this;
    copy.name_ = std::move(name);
    return copy;
  }

  /// A copy with another domain, of the same dimension.
  Function on(Domain domain) const {
    check_size("domain", domain.dimension());
    Function copy = *this;
    copy.domain_ = std::move(domain);
    return copy;
  }

  /// A copy whose calls go to `noisy`, while `true_value` stays.
  Function observed_as(Formula noisy) const {
    Function copy = *this;
    copy.noisy_ = std::move(noisy);
    return copy;
  }

 private:
  void check_size(const char* what, Eigen::Index size) const {
    detail::require(size == dimension(), std::string_view(name_), ": ", what, " has ", size,
                    " entries; it must have the function's ", dimension());
  }

  std::string name_;
  Domain domain_;
  Formula exact_;
  Formula noisy_;
  double optimum_value_;
  std::optional<Eigen::VectorXd> optimum_;
};

}  // namespace evenstep::catalogue

namespace evenstep::detail::catalogue {

using evenstep::catalogue::Function;
using Point = Function::Point;

/// The most variables of a function that stores n × n matrices.
inline constexpr Eigen::Index max_rotated_dimension = 5'000;

inline void check_dimension(std::string_view name, Eigen::Index dimension, Eigen::Index least,
                            Eigen::Index most) {
  require(dimension >= least && dimension <= most, name, ": dimension = ", dimension, " must be from ", least,
          " to ", most);
}

}  // namespace evenstep::detail::catalogue
