# This folder also builds when it is copied out. Tell it where evenstep is, with one of:
#   cmake -B build -DEVENSTEP_SOURCE_DIR=<the checkout>
#   cmake -B build -DCMAKE_PREFIX_PATH=<where it is installed or unpacked>
# Each .cpp file here becomes a program, which exits with 0 if its answer is right.

if(NOT TARGET evenstep::evenstep)
  cmake_minimum_required(VERSION 3.21...3.31)
  project(evenstep_examples CXX)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()

  if(EVENSTEP_SOURCE_DIR)
    find_package(CLI11 QUIET)
    find_package(fmt QUIET)
    if(CLI11_FOUND AND fmt_FOUND)
      set(EVENSTEP_BUILD_BENCHMARKS ON)
    endif()
    add_subdirectory(${EVENSTEP_SOURCE_DIR} evenstep EXCLUDE_FROM_ALL)
  else()
    find_package(evenstep 0.1 QUIET OPTIONAL_COMPONENTS bench)
    if(NOT evenstep_FOUND)
      message(FATAL_ERROR "evenstep was not found. Pass -DEVENSTEP_SOURCE_DIR=<the checkout> or "
                          "-DCMAKE_PREFIX_PATH=<where it is installed>. ${evenstep_NOT_FOUND_MESSAGE}")
    endif()
  endif()
endif()

find_package(MPI QUIET COMPONENTS CXX)

add_custom_target(examples)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  set(libraries evenstep::compiled)  # evenstep::evenstep works too, and compiles all of it for each program.
  file(READ ${source} code)
  if(code MATCHES "<evenstep/bench.hpp>")
    set(libraries evenstep::bench)
  elseif(code MATCHES "<evenstep/mpi.hpp>")
    list(PREPEND libraries MPI::MPI_CXX)
  elseif(code MATCHES "<unistd.h>" AND NOT UNIX)
    message(STATUS "Skipping the example ${name}, which needs POSIX")
    continue()
  endif()

  list(GET libraries 0 needed)
  if(TARGET ${needed})
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE ${libraries})
    target_compile_definitions(${name} PRIVATE OMPI_SKIP_MPICXX)
    add_dependencies(examples ${name})
  else()
    message(STATUS "Skipping the example ${name}, which needs ${needed}")
  endif()
endforeach()
