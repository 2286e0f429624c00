// Cma through its own header.

#include <evenstep/optimizers/cma.hpp>

int main() {
  evenstep::Cma cma(evenstep::Domain::around({1, 2, 3}, 1));
  while (!cma.stop_reason()) cma.tell(cma.ask().colwise().squaredNorm());
  return cma.result().usable() ? 0 : 1;
}
