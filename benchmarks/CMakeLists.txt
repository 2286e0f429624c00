# evenstep::bench, the tool as a library. The installed package builds it from these same sources.

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(NLopt QUIET)
find_package(pagmo QUIET)
include(${CMAKE_CURRENT_LIST_DIR}/../src/optimizers.cmake)

# Adds the sources of these folders to the target's one translation unit, so that Eigen is instantiated once.
function(evenstep_add_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    target_sources(${target} PRIVATE ${sources})
  endforeach()
endfunction()

function(evenstep_optimize target level)
  target_compile_options(${target} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O${level}>)
endfunction()

# What the tool's own sources, and their tests, compile with.
add_library(evenstep_bench_internals INTERFACE)
target_include_directories(evenstep_bench_internals INTERFACE . include)
target_compile_definitions(evenstep_bench_internals INTERFACE EVENSTEP_VERSION="${evenstep_VERSION}")
target_link_libraries(evenstep_bench_internals INTERFACE evenstep_optimizers CLI11::CLI11 fmt::fmt)

add_library(evenstep_bench STATIC)
add_library(evenstep::bench ALIAS evenstep_bench)
evenstep_add_folders(evenstep_bench text statistics results report registry study cli)
evenstep_optimize(evenstep_bench 1)  # A study spends its time in the optimizers and the catalogue.
target_include_directories(evenstep_bench PUBLIC include)
target_link_libraries(evenstep_bench PUBLIC evenstep::compiled PRIVATE evenstep_bench_internals)

if(NLopt_FOUND)
  target_sources(evenstep_bench PRIVATE rivals/nlopt.cpp)
  target_compile_definitions(evenstep_bench_internals INTERFACE EVENSTEP_HAVE_NLOPT)
  target_link_libraries(evenstep_bench_internals INTERFACE NLopt::nlopt)
endif()

# Some packages of Eigen leave out its unsupported modules.
get_target_property(eigen_directories Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
find_file(EVENSTEP_MINPACK unsupported/Eigen/NonLinearOptimization PATHS ${eigen_directories} NO_DEFAULT_PATH)
if(EVENSTEP_MINPACK)
  target_sources(evenstep_bench PRIVATE rivals/levenberg_marquardt.cpp)
  target_compile_definitions(evenstep_bench_internals INTERFACE EVENSTEP_HAVE_MINPACK)
endif()

if(pagmo_FOUND)
  # A shared library with hidden symbols, for the baseline processor: see rivals/plain_task.hpp.
  add_library(evenstep_pagmo SHARED rivals/pagmo.cpp)
  set_target_properties(evenstep_pagmo PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_compile_features(evenstep_pagmo PRIVATE cxx_std_20)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(evenstep_pagmo PRIVATE -march=x86-64 -mno-avx -mno-fma)
  endif()
  target_include_directories(evenstep_pagmo PRIVATE .)
  target_link_libraries(evenstep_pagmo PRIVATE Pagmo::pagmo)
  target_compile_definitions(evenstep_bench_internals INTERFACE EVENSTEP_HAVE_PAGMO)
  target_link_libraries(evenstep_bench_internals INTERFACE evenstep_pagmo)
endif()

# The program adds the subcommands that a user's driver has no use for.
if(PROJECT_NAME STREQUAL "evenstep")
  add_executable(evenstep-bench main.cpp)
  set_target_properties(evenstep-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(evenstep-bench PRIVATE evenstep_bench evenstep_bench_internals)
  evenstep_optimize(evenstep-bench 1)
  evenstep_add_folders(evenstep_bench score)
  target_compile_definitions(evenstep_bench PRIVATE EVENSTEP_SCORE_FILE="${CMAKE_CURRENT_SOURCE_DIR}/score/figures.csv")
  if(PROJECT_IS_TOP_LEVEL AND NOT EVENSTEP_SANITIZE)
    evenstep_add_folders(evenstep_bench papers)
  else()
    evenstep_add_folders(evenstep-bench papers)
    set_target_properties(evenstep-bench PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()

  option(EVENSTEP_BUILD_SPEED "Give evenstep-bench the command speed, which doubles its time to build" ON)
  add_subdirectory(speed)
  if(EVENSTEP_BUILD_SPEED)
    target_compile_definitions(evenstep-bench PRIVATE EVENSTEP_HAVE_SPEED)
    target_link_libraries(evenstep-bench PRIVATE evenstep_speed)
  endif()

  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_FOUND)
    add_executable(long_runs EXCLUDE_FROM_ALL long_runs.cpp)
    target_compile_definitions(long_runs PRIVATE OMPI_SKIP_MPICXX)
    target_link_libraries(long_runs PRIVATE evenstep::evenstep MPI::MPI_CXX)
  endif()
endif()
