#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <evenstep/core/domain.hpp>
#include <evenstep/core/outcome.hpp>

namespace evenstep::catalogue {

/// A test problem with constraints or residuals, its start region and its least known value.
///
/// Like `Function`, it is a value, may be called from several threads, and holds the position of any noise.
class OutcomeFunction {
 public:
  using Point = Eigen::Ref<const Eigen::VectorXd>;
  using Formula = std::function<Outcome(const Point&)>;

  OutcomeFunction(std::string name, Domain domain, Formula formula, double optimum_value = 0,
                  std::optional<Eigen::VectorXd> optimum = {})
      : name_(std::move(name)),
        domain_(std::move(domain)),
        exact_(std::move(formula)),
        optimum_value_(optimum_value),
        optimum_(std::move(optimum)) {
    detail::require(exact_ != nullptr, name_, ": formula is empty; it must be callable");
    if (optimum_) check_size("optimum", optimum_->size());
  }

  /// The outcome that an optimizer sees, noise included.
  Outcome operator()(const Point& x) const {
    check_size("x", x.size());
    return observed_ ? observed_(x) : exact_(x);
  }

  /// The outcome as the problem defines it. It leaves the noise stream where it is.
  Outcome true_outcome(const Point& x) const {
    check_size("x", x.size());
    return exact_(x);
  }

  const std::string& name() const { return name_; }
  const Domain& domain() const { return domain_; }
  Eigen::Index dimension() const { return domain_.dimension(); }

  /// The least known value, squared residuals included, of a feasible point.
  double optimum_value() const { return optimum_value_; }

  /// A point with that value, where one is known.
  const std::optional<Eigen::VectorXd>& optimum() const { return optimum_; }

  /// A copy with another name, whose calls go to `observed`, while `true_outcome` stays.
  OutcomeFunction observed_as(std::string name, Formula observed) const {
    OutcomeFunction copy = *this;
    copy.name_ = std::move(name);
    copy.observed_ = std::move(observed);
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
  Formula observed_;
  double optimum_value_;
  std::optional<Eigen::VectorXd> optimum_;
};

}  // namespace evenstep::catalogue
