#pragma once

#include <Eigen/Core>

namespace evenstep {

/// The L2-star discrepancy of points in the unit cube, one in each column: the root mean square, over boxes
/// with a corner at the origin, of the share of points in a box less its volume. Warnock's formula; O(n·N²).
double l2_star_discrepancy(const Eigen::Ref<const Eigen::MatrixXd>& points);

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/samplers/discrepancy_inl.hpp>
#endif
