#pragma once

// Each optimizer on a sampler that is chosen at run time. The target evenstep_optimizers compiles them once,
// for the tool and the tests.

#include <evenstep/evenstep.hpp>
#include <evenstep/samplers/any_sampler.hpp>

// optimizers.cpp defines it as nothing.
#ifndef EVENSTEP_EXTERN
#define EVENSTEP_EXTERN extern
#endif

namespace evenstep::detail {

EVENSTEP_EXTERN template class OptimizerOf<Cma<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Restarts<Cma<AnySampler>>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<SeparableCma<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<LimitedMemoryCma<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<ElitistCma<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Es<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Emna<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Iemna<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Mgg<Endx, AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Mgg<Undx, AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Mgg<Spx, AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Breda<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Breda<AnySampler, DiagonalQuadratics>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Breda<AnySampler, Quadratics>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Beda<AnySampler>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Beda<AnySampler, DiagonalQuadratics>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<Beda<AnySampler, Quadratics>::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<HookeJeeves::Algorithm>;
EVENSTEP_EXTERN template class OptimizerOf<RandomSearch<AnySampler>::Algorithm>;

}  // namespace evenstep::detail
