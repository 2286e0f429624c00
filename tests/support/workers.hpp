#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>

#include <evenstep/core/points.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>

namespace support {

/// Workers in simulated time, on which an evaluation takes a log-normal time with σ = 1.
class Workers {
 public:
  Workers(std::size_t count, std::uint64_t seed) : count_(count), normal_(1, seed) {}

  /// Gives each free worker a point, while there are any, and tells the first outcome that is ready.
  template <typename O, typename F>
  void step(O& optimizer, F&& f) {
    while (out_.size() < count_) {
      const std::optional<evenstep::Trial> trial = optimizer.ask_one();
      if (!trial) break;
      out_.emplace(now_ + duration(), *trial);
    }
    idle_ += count_ - out_.size();
    const auto first = out_.extract(out_.begin());
    now_ = first.key();
    optimizer.tell_one(first.mapped().id, f(first.mapped().x));
  }

  double duration() {
    Eigen::VectorXd z(1);
    normal_.normal(z);
    return std::exp(z[0]);
  }

  [[nodiscard]] double now() const { return now_; }
  /// How often a worker was left without a point.
  [[nodiscard]] std::size_t idle() const { return idle_; }

 private:
  std::size_t count_;
  evenstep::MersenneTwister normal_;
  std::multimap<double, evenstep::Trial> out_;
  double now_ = 0;
  std::size_t idle_ = 0;
};

}  // namespace support
