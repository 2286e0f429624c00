#define EVENSTEP_EXTERN
#include "optimizers.hpp"
