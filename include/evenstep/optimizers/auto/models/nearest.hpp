#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/optimizers/auto/situation.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Evaluated points of the space, in columns, with their values.
struct Samples {
  Matrix points;
  Eigen::VectorXd values;
};

/// The indices in the record of up to `most` points with finite values, from the nearest to `centre`
/// outward.
inline std::vector<Eigen::Index> nearest_indices(const Situation& situation, const Eigen::VectorXd& centre,
                                                 Eigen::Index most) {
  const Record& record = situation.record;
  const Mapping& mapping = situation.mapping;
  Eigen::VectorXd distances(record.size());
  Eigen::Index finite = 0;
  for (Eigen::Index index = 0; index < record.size(); ++index) {
    // The mapping may be that of a slice.
    const bool usable = std::isfinite(record[index].fitness.value) &&
                        (mapping.domain().integers().empty() || mapping.contains(record.point(index)));
    distances[index] = usable ? (mapping.to_space(record.point(index)) - centre).squaredNorm() : infinity;
    if (distances[index] < infinity) ++finite;
  }
  Ranking order;
  order.assign(distances.data(), distances.size());
  std::vector<Eigen::Index> indices;
  for (Eigen::Index rank = 0; rank < std::min(most, finite); ++rank) indices.push_back(order[rank]);
  return indices;
}

/// Those points.
inline Samples nearest_samples(const Situation& situation, const Eigen::VectorXd& centre, Eigen::Index most) {
  const std::vector<Eigen::Index> indices = nearest_indices(situation, centre, most);
  Samples samples{Matrix(situation.dimension(), std::ssize(indices)), Eigen::VectorXd(std::ssize(indices))};
  for (Eigen::Index k = 0; const Eigen::Index at : indices) {
    samples.points.col(k) = situation.mapping.to_space(situation.record.point(at));
    samples.values[k++] = situation.record[at].fitness.value;
  }
  return samples;
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
