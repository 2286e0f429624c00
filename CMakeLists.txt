cmake_minimum_required(VERSION 3.21...3.31)
project(evenstep VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Derivative-free minimization with evenly spread sample points")

option(EVENSTEP_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(EVENSTEP_BUILD_EXAMPLES "Offer the examples as targets" ${PROJECT_IS_TOP_LEVEL})
option(EVENSTEP_BUILD_BENCHMARKS "Build evenstep-bench" ${PROJECT_IS_TOP_LEVEL})
option(EVENSTEP_INSTALL "Generate the install and package rules" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)

# Eigen's version file accepts one major version only, and both 3.4 and 5 will do.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "evenstep needs Eigen 3.4 or later, but found ${Eigen3_VERSION} in ${Eigen3_DIR}")
  endif()
endif()
if(NOT TARGET Boost::headers)
  find_package(Boost 1.74 REQUIRED)
endif()
find_package(Threads REQUIRED)

add_library(evenstep INTERFACE)
add_library(evenstep::evenstep ALIAS evenstep)
target_include_directories(evenstep INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(evenstep INTERFACE cxx_std_20)
# Eigen's templates need more sections than MSVC allows by default, and the headers' comments are UTF-8.
target_compile_options(evenstep INTERFACE "$<$<COMPILE_LANG_AND_ID:CXX,MSVC>:/bigobj;/utf-8>")
target_link_libraries(evenstep INTERFACE Eigen3::Eigen Boost::headers Threads::Threads)

if(EVENSTEP_INSTALL)
  include(cmake/install.cmake)
endif()

if(EVENSTEP_BUILD_TESTS OR EVENSTEP_BUILD_EXAMPLES OR EVENSTEP_BUILD_BENCHMARKS)
  include(cmake/development.cmake)
  enable_testing()
endif()
include(src/compiled.cmake)
if(PROJECT_IS_TOP_LEVEL OR EVENSTEP_BUILD_TESTS)
  include(src/optimizers.cmake)
  # -O3 would make the first build a minute longer, for little gain.
  foreach(target IN ITEMS evenstep_compiled evenstep_optimizers)
    target_compile_options(${target} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O2>)
  endforeach()
  if(EVENSTEP_SANITIZE MATCHES address)
    # Under AddressSanitizer only the searches run long enough to repay optimizing them.
    set_source_files_properties(src/searches.cpp PROPERTIES COMPILE_OPTIONS -O1)
  endif()
endif()
if(EVENSTEP_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
if(EVENSTEP_BUILD_EXAMPLES)
  add_subdirectory(examples EXCLUDE_FROM_ALL)  # The target `examples` builds them all.
endif()
if(EVENSTEP_BUILD_TESTS)
  add_subdirectory(tests)
endif()
