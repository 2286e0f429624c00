#pragma once

#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>

namespace evenstep::detail {

/// Owns an object of any class that derives from T, and is copied as a value is, through `T::clone`.
template <typename T>
requires std::is_class_v<T>
class Cloned {
 public:
  template <std::derived_from<T> Derived>
  Cloned(std::unique_ptr<Derived> object) : object_(std::move(object)) {}

  Cloned(const Cloned& other) : object_(other.object_ ? other->clone() : nullptr) {}
  Cloned(Cloned&&) noexcept = default;
  Cloned& operator=(Cloned other) noexcept {
    object_.swap(other.object_);
    return *this;
  }
  ~Cloned() = default;

  /// False once it has been moved from.
  explicit operator bool() const { return object_ != nullptr; }
  T& operator*() { return *object_; }
  const T& operator*() const { return *object_; }
  T* operator->() { return object_.get(); }
  const T* operator->() const { return object_.get(); }

 private:
  std::unique_ptr<T> object_;
};

}  // namespace evenstep::detail
