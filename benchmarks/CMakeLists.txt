# evenstep::bench, the tool as a library. The installed package builds it from these same sources.

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(NLopt QUIET)
find_package(pagmo QUIET)

# Adds the sources of each folder as one translation unit, so that its templates are instantiated once.
# A lean build makes one unit of all.
function(evenstep_add_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    target_sources(${target} PRIVATE ${sources})
    set(group ${folder})
    if(EVENSTEP_LEAN)
      set(group all)
    endif()
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# -O3 would make the first ./dev bench wait a minute longer, for little gain.
function(evenstep_optimize target level)
  target_compile_options(${target} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O${level}>)
endfunction()

set(level 2)
if(EVENSTEP_LEAN)
  set(level 1)
endif()

# What the tool's own sources, and their tests, compile with.
add_library(evenstep_bench_internals INTERFACE)
target_include_directories(evenstep_bench_internals INTERFACE . include)
target_compile_definitions(evenstep_bench_internals INTERFACE EVENSTEP_VERSION="${evenstep_VERSION}")
target_link_libraries(evenstep_bench_internals INTERFACE evenstep::compiled CLI11::CLI11 fmt::fmt)

add_library(evenstep_bench STATIC)
add_library(evenstep::bench ALIAS evenstep_bench)
evenstep_add_folders(evenstep_bench text statistics results report registry study cli)
evenstep_optimize(evenstep_bench ${level})
if(PROJECT_IS_TOP_LEVEL AND PROJECT_NAME STREQUAL "evenstep")
  evenstep_optimize(evenstep_compiled ${level})
endif()
target_include_directories(evenstep_bench PUBLIC include)
target_link_libraries(evenstep_bench PUBLIC evenstep::evenstep PRIVATE evenstep_bench_internals)

if(EVENSTEP_SANITIZE STREQUAL "thread")
  # The threaded tests name only these, and the others are most of the compile time.
  target_compile_definitions(evenstep_bench PRIVATE EVENSTEP_ONLY_AUTO_AND_CMA)
endif()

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
  if(NOT PROJECT_IS_TOP_LEVEL OR EVENSTEP_SANITIZE)
    set_target_properties(evenstep-bench PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()

  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/papers)
    if(EVENSTEP_LEAN AND NOT EVENSTEP_SANITIZE)
      # They use the same optimizers as the registry.
      evenstep_add_folders(evenstep_bench papers)
      add_library(evenstep_papers INTERFACE)
      target_link_libraries(evenstep_papers INTERFACE evenstep_bench evenstep_bench_internals)
    else()
      add_library(evenstep_papers STATIC EXCLUDE_FROM_ALL)
      evenstep_add_folders(evenstep_papers papers)
      evenstep_optimize(evenstep_papers 2)
      target_link_libraries(evenstep_papers PUBLIC evenstep_bench evenstep_bench_internals)
    endif()
    target_link_libraries(evenstep-bench PRIVATE evenstep_papers)
  endif()
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/speed/CMakeLists.txt)
    add_subdirectory(speed)
  endif()

  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_FOUND)
    add_executable(long_runs EXCLUDE_FROM_ALL long_runs.cpp)
    target_compile_definitions(long_runs PRIVATE OMPI_SKIP_MPICXX)
    target_link_libraries(long_runs PRIVATE evenstep::evenstep MPI::MPI_CXX)
  endif()
endif()
