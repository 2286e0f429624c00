#include <evenstep/optimizers/billiard.hpp>
#include <evenstep/optimizers/emna.hpp>
#include <evenstep/optimizers/limited_memory_cma.hpp>
#include <evenstep/optimizers/mgg.hpp>
#include <evenstep/optimizers/separable_cma.hpp>

#include "speed/own_time.hpp"

namespace evenstep::bench::speed {

double other_time(Other optimizer, const Run& run) {
  switch (optimizer) {
    case Other::separable:
      return time_optimizer<SeparableCma<>>(run);
    case Other::limited_memory:
      return time_optimizer<LimitedMemoryCma<>>(run);
    case Other::emna:
      return time_optimizer<Emna<>>(run);
    case Other::iemna:
      return time_optimizer<Iemna<>>(run);
    case Other::endx:
      return time_optimizer<Mgg<Endx>>(run);
    case Other::undx:
      return time_optimizer<Mgg<Undx>>(run);
    case Other::spx:
      return time_optimizer<Mgg<Spx>>(run);
    case Other::breda:
      break;
  }
  return time_optimizer<Breda<>>(run, 1);
}

}  // namespace evenstep::bench::speed
