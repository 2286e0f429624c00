# One program, run on 1, 2 and 4 ranks of this machine. Open MPI itself does not pass the sanitizers.

find_package(MPI QUIET COMPONENTS CXX)
if(NOT MPI_FOUND OR EVENSTEP_SANITIZE OR NOT "mpi" MATCHES "${EVENSTEP_TEST_FILES}")
  return()
endif()

add_executable(test_mpi mpi_test.cpp)
target_compile_definitions(test_mpi PRIVATE OMPI_SKIP_MPICXX)
target_link_libraries(test_mpi PRIVATE test_runner test_support MPI::MPI_CXX)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(test_mpi PRIVATE -O0)
endif()

foreach(ranks IN ITEMS 1 2 4)
  add_test(NAME mpi/${ranks}_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_mpi>)
  set_tests_properties(mpi/${ranks}_ranks PROPERTIES TIMEOUT 120 ENVIRONMENT "${EVENSTEP_LOCAL_MPI}")
endforeach()

foreach(ranks IN ITEMS 1 3)
  add_test(NAME mpi/single_thread_${ranks}_ranks
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_mpi> [single])
  set_tests_properties(mpi/single_thread_${ranks}_ranks PROPERTIES TIMEOUT 120 ENVIRONMENT "${EVENSTEP_LOCAL_MPI}")
endforeach()
