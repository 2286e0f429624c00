#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <vector>

namespace evenstep::detail::catalogue {

/// A work vector for one call: on the stack up to 256 entries, so calls share nothing and seldom allocate.
class Scratch {
 public:
  // NOLINTNEXTLINE(*-member-init): clearing the buffer would cost more than most functions do.
  explicit Scratch(Eigen::Index size)
      : large_(size > capacity ? static_cast<std::size_t>(size) : 0),
        vector_(size > capacity ? large_.data() : small_.data(), size) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  Eigen::Map<Eigen::VectorXd>& vector() { return vector_; }

 private:
  static constexpr Eigen::Index capacity = 256;
  std::array<double, capacity> small_;
  std::vector<double> large_;
  Eigen::Map<Eigen::VectorXd> vector_;
};

}  // namespace evenstep::detail::catalogue
