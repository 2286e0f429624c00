#include "support/optimizers.hpp"

namespace evenstep::detail {

template class OptimizerOf<Cma<>::Algorithm>;
template class OptimizerOf<Restarts<Cma<>>::Algorithm>;
template class OptimizerOf<Emna<>::Algorithm>;

}  // namespace evenstep::detail
