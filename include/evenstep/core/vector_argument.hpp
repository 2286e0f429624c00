#pragma once

#include <Eigen/Core>
#include <concepts>
#include <initializer_list>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <evenstep/core/errors.hpp>

namespace evenstep {
namespace detail {

/// An Eigen matrix, array or expression.
template <typename T>
concept Dense = requires(const std::remove_cvref_t<T>& expression) {
  expression.derived().eval();
};

template <typename T>
concept Real = std::same_as<T, double> || std::same_as<T, float>;

/// One value of a braced list. Braces refuse to turn an integer variable into a double, but not into this.
struct ListEntry {
  template <Number Value>
  ListEntry(Value number) : value(static_cast<double>(number)) {}

  template <std::convertible_to<double> Value>
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): a ListEntry is not convertible to double
  requires(!Number<std::remove_cvref_t<Value>>) ListEntry(Value&& number)
      : value(static_cast<double>(std::forward<Value>(number))) {}

  double value;
};

}  // namespace detail

/// The type of every vector parameter: it takes an Eigen vector, a std::vector<double>, a span or a braced
/// list of numbers of any types. It refers to its argument where it can, so it must not outlive the call.
class VectorArgument {
 public:
  /// A template, so that it takes only a list in which all are doubles, and leaves the others to the next.
  template <std::same_as<double> Value>
  VectorArgument(std::initializer_list<Value> values)
      : VectorArgument(std::span(values.begin(), values.size())) {}

  VectorArgument(std::initializer_list<detail::ListEntry> values)
      : copy_(static_cast<Eigen::Index>(values.size())), data_(copy_.data()), size_(copy_.size()) {
    Eigen::Index i = 0;
    for (const detail::ListEntry& entry : values) copy_[i++] = entry.value;
  }

  VectorArgument(const std::vector<double>& values) : VectorArgument(std::span(values)) {}
  VectorArgument(std::span<const double> values)
      : data_(values.data()), size_(static_cast<Eigen::Index>(values.size())) {}

  template <detail::Dense Vector>
  VectorArgument(const Vector& values) : size_(values.size()) {
    detail::require(values.rows() <= 1 || values.cols() <= 1, "a ", values.rows(), " by ", values.cols(),
                    " matrix was given where a vector is needed");
    if constexpr (std::same_as<typename Vector::Scalar, double> && Vector::IsVectorAtCompileTime &&
                  (Vector::Flags & Eigen::DirectAccessBit) != 0 && Vector::InnerStrideAtCompileTime == 1) {
      data_ = values.data();
    } else {
      copy_ = values.template cast<double>().eval().reshaped().matrix();
      data_ = copy_.data();
    }
  }

  VectorArgument(const VectorArgument&) = delete;
  VectorArgument& operator=(const VectorArgument&) = delete;

  [[nodiscard]] Eigen::Index size() const { return size_; }
  [[nodiscard]] double operator[](Eigen::Index i) const { return data_[i]; }
  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> vector() const { return {data_, size_}; }

 private:
  Eigen::VectorXd copy_;
  const double* data_ = nullptr;
  Eigen::Index size_ = 0;
};

}  // namespace evenstep
