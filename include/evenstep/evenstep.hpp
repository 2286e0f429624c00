#pragma once

// Everything but the catalogue of test functions (catalogue.hpp) and MPI (mpi.hpp).

// Released programs may count on these.
#include <fstream>
#include <thread>

#include <evenstep/fit/least_squares.hpp>
#include <evenstep/fit/uncertainty.hpp>
#include <evenstep/minimize.hpp>
#include <evenstep/optimizers/auto.hpp>
#include <evenstep/optimizers/billiard.hpp>
#include <evenstep/optimizers/cma.hpp>
#include <evenstep/optimizers/elitist_cma.hpp>
#include <evenstep/optimizers/emna.hpp>
#include <evenstep/optimizers/es.hpp>
#include <evenstep/optimizers/hooke_jeeves.hpp>
#include <evenstep/optimizers/limited_memory_cma.hpp>
#include <evenstep/optimizers/mgg.hpp>
#include <evenstep/optimizers/random_search.hpp>
#include <evenstep/optimizers/restarts.hpp>
#include <evenstep/optimizers/separable_cma.hpp>
#include <evenstep/run/minimize.hpp>
#include <evenstep/run/progress.hpp>
#include <evenstep/run/trace.hpp>
#include <evenstep/samplers/box_muller.hpp>
#include <evenstep/samplers/discrepancy.hpp>
#include <evenstep/samplers/halton.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/samplers/mirrored.hpp>
#include <evenstep/samplers/orthogonal.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/storage/checkpoint.hpp>
#include <evenstep/storage/read_log.hpp>
