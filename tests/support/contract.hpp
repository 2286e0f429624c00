#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/run/minimize.hpp>

#include "support/any_sampler.hpp"

namespace support {

using Function = std::function<double(const Eigen::VectorXd&)>;

/// An optimizer without its type, so that the contract is compiled once.
class Subject {
 public:
  virtual ~Subject() = default;
  [[nodiscard]] virtual std::unique_ptr<Subject> copy() const = 0;
  virtual evenstep::Points ask() = 0;
  virtual void tell(const evenstep::VectorArgument& values) = 0;
  virtual std::optional<evenstep::Trial> ask_one() = 0;
  virtual void tell_one(std::int64_t id, double value) = 0;
  virtual void withdraw(std::int64_t id) = 0;
  [[nodiscard]] virtual std::vector<evenstep::Trial> pending() const = 0;
  [[nodiscard]] virtual std::optional<evenstep::StopReason> stop_reason() const = 0;
  [[nodiscard]] virtual evenstep::Result result() const = 0;
  virtual evenstep::Result minimize(const Function& f, const evenstep::RunOptions& options) = 0;
  virtual void state(evenstep::detail::Archive& archive) = 0;
};

template <typename O>
class SubjectOf : public Subject {
 public:
  SubjectOf(const evenstep::Domain& domain, const typename O::Options& options)
      : optimizer_(domain, options) {}
  [[nodiscard]] std::unique_ptr<Subject> copy() const override { return std::make_unique<SubjectOf>(*this); }
  evenstep::Points ask() override { return optimizer_.ask(); }
  void tell(const evenstep::VectorArgument& values) override { optimizer_.tell(values); }
  std::optional<evenstep::Trial> ask_one() override { return optimizer_.ask_one(); }
  void tell_one(std::int64_t id, double value) override { optimizer_.tell_one(id, value); }
  void withdraw(std::int64_t id) override { optimizer_.withdraw(id); }
  [[nodiscard]] std::vector<evenstep::Trial> pending() const override { return optimizer_.pending(); }
  [[nodiscard]] std::optional<evenstep::StopReason> stop_reason() const override {
    return optimizer_.stop_reason();
  }
  [[nodiscard]] evenstep::Result result() const override { return optimizer_.result(); }
  evenstep::Result minimize(const Function& f, const evenstep::RunOptions& options) override {
    return evenstep::minimize(f, optimizer_, options);
  }
  void state(evenstep::detail::Archive& archive) override {
    evenstep::detail::Access::state(optimizer_, archive);
  }

 private:
  O optimizer_;
};

using Factory = std::function<std::unique_ptr<Subject>(const evenstep::Domain&, std::uint64_t seed)>;

/// The parts of the contract that depend on the kind of algorithm.
struct Promises {
  /// The evaluations within which it takes a sphere in three variables to 1e-8; 0 if it does not converge.
  std::int64_t converges_within = 5000;
  /// It follows a slope out of the start region, and stops as diverged.
  bool diverges = true;
  bool uses_ranks_only = true;
  bool uses_seed = true;
  /// The batches after which it allocates no more; 0 if it makes no such promise.
  int warm_up = 3;
  /// The batches for which it is driven past its stop.
  int endurance = 3000;
};

void check_contract(const Factory& make, const Promises& promises);

/// Holds an optimizer with these options to the contract. Call it as the whole body of a test case.
template <typename O>
void check_contract(const typename O::Options& options = {}, const Promises& promises = {}) {
  check_contract(
      [options](const evenstep::Domain& domain, std::uint64_t seed) {
        typename O::Options seeded = options;
        seeded.seed = seed;
        return std::make_unique<SubjectOf<O>>(domain, seeded);
      },
      promises);
}

}  // namespace support
