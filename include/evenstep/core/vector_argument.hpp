#pragma once

#include <Eigen/Core>
#include <concepts>
#include <initializer_list>
#include <span>
#include <type_traits>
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

}  // namespace detail

/// The type of every vector parameter: it takes an Eigen vector, a std::vector<double>, a span or a braced
/// list of values. It refers to its argument where it can, so it must not outlive the call.
class VectorArgument {
 public:
  VectorArgument(std::initializer_list<double> values) : VectorArgument(std::span(values)) {}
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
