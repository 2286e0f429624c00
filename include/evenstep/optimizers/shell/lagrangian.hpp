#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/optimizers/shell/incumbent.hpp>

namespace evenstep::detail {

class Lagrangian {
 public:
  void reset() {}
  void rank(const ConstVectorMap& values, const ConstMatrixMap& /*constraints*/, Eigen::Index /*n*/,
            Ranking& ranking) {
    ranking.assign(values.data(), values.size(), true);
  }
  void state(Archive& /*archive*/) {}
};

}  // namespace evenstep::detail
