#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <random>

namespace support {

/// The least that a user's sampler can be.
class OwnSampler {
 public:
  OwnSampler(Eigen::Index /*dimension*/, std::uint64_t seed) : engine_(static_cast<std::uint32_t>(seed)) {}

  void uniform(Eigen::Ref<Eigen::MatrixXd> block) {
    for (double& u : block.reshaped()) u = static_cast<double>(engine_()) * 0x1p-32;
  }

 private:
  std::mt19937 engine_;
};

}  // namespace support
