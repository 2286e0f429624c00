#pragma once

// All of the library, with the optimizers that are compiled once: each on AnySampler, and these few on their
// default samplers.

#include <optimizers.hpp>

#include "support/samplers.hpp"

namespace evenstep::detail {

extern template class OptimizerOf<Cma<>::Algorithm>;
extern template class OptimizerOf<Restarts<Cma<>>::Algorithm>;
extern template class OptimizerOf<Emna<>::Algorithm>;

}  // namespace evenstep::detail
