#pragma once

#include <Eigen/Core>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/shell/batch.hpp>

namespace evenstep::detail {

/// On a noisy objective, a point that is held to be the optimum, and its repeated outcomes.
struct Repeats {
  Eigen::VectorXd x{};
  std::vector<Outcome> repeats{};
};

/// An algorithm that keeps a record of whole outcomes. It proposes points of the domain, and `update` gets
/// the told part of each batch, also of one of injected points. Between batches it can work on single points,
/// any number at a time: `propose_one` or `expect`, and then `update_one` or `withdraw`.
template <typename A>
concept RecordingAlgorithm = requires(A& algorithm, Batch& batch, const Outcome& outcome, Archive& archive) {
  algorithm.observe(batch.point(0), outcome);
  algorithm.update(batch);
  algorithm.record_state(archive);
};

}  // namespace evenstep::detail
