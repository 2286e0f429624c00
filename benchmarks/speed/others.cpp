#include <evenstep/optimizers/billiard.hpp>
#include <evenstep/optimizers/emna.hpp>
#include <evenstep/optimizers/limited_memory_cma.hpp>
#include <evenstep/optimizers/mgg.hpp>
#include <evenstep/optimizers/separable_cma.hpp>

#include "speed/own_time.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace evenstep::bench::speed {
namespace {

double heap_in_use() {
#ifdef __GLIBC__
  return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
#else
  return detail::not_a_number;
#endif
}

template <Optimizer O>
double heap_of(int dimension) {
  const double before = heap_in_use();
  O optimizer(Domain::around(Eigen::VectorXd::Ones(dimension), 1));
  while (optimizer.iterations() < 3) optimizer.tell(optimizer.ask().row(0));
  return heap_in_use() - before;
}

}  // namespace

double heap_use(Other optimizer, int dimension) {
  return optimizer == Other::separable ? heap_of<SeparableCma<>>(dimension)
                                       : heap_of<LimitedMemoryCma<>>(dimension);
}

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
