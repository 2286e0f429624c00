// IEMNA with a population of 32,000 on a cluster, as in Teytaud and Teytaud (2009): mpirun -n 4 ./mpi_cluster

#include <iostream>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>
#include <evenstep/mpi.hpp>

namespace es = evenstep;

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);

  // Every rank makes the same optimizer and the same call, and gets the result.
  const auto sphere = es::catalogue::make("sphere", 5);
  es::Iemna iemna(sphere.domain(), {.population = 32'000});
  const es::Result result =
      es::mpi::minimize(MPI_COMM_WORLD, sphere, iemna, {.max_evaluations = 1'000'000, .target = 1e-6});

  if (rank == 0) std::cout << result;
  MPI_Finalize();
  return result.reason == es::StopReason::target_reached ? 0 : 1;
}
