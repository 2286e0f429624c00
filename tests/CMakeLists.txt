# Each folder here becomes one program, test_<folder>, from the *_test.cpp files below it. They are compiled as
# one translation unit, so that Eigen is instantiated once. A folder with a CMakeLists.txt builds itself.
# A lean build joins most folders in one unit, test_joined.

set(EVENSTEP_TEST_SPEC "" CACHE STRING "The Catch2 test spec that ctest passes, such as ~[slow]")
set(EVENSTEP_TEST_FILES "." CACHE STRING "Build only the test files whose path matches this regex")
set(EVENSTEP_TEST_FILES_WITH "." CACHE STRING "Build only the test files with a line that matches this regex")

find_package(Catch2 REQUIRED)

# Has Open MPI run as root, on more ranks than cores, and over shared memory and loopback alone.
set(EVENSTEP_LOCAL_MPI OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_plm=isolated)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # The levels at which compiling and running together take the least time.
  add_compile_options($<$<CONFIG:Release>:-O1>)
endif()

add_library(test_runner STATIC support/main.cpp)
target_include_directories(test_runner PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_runner PUBLIC EVENSTEP_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}"
                                              EVENSTEP_CATCH_VERSION=${Catch2_VERSION_MAJOR})
target_link_libraries(test_runner PUBLIC evenstep::evenstep Catch2::Catch2)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
list(FILTER support_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(test_support OBJECT ${support_sources})
target_link_libraries(test_support PUBLIC test_runner evenstep_optimizers)
set_target_properties(test_support PROPERTIES UNITY_BUILD ON)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # Optimizing Catch2's runner takes far longer than it saves.
  set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all")
endif()

function(evenstep_add_test_program name sources libraries)
  add_executable(test_${name} ${sources})
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(test_${name} PRIVATE test_support ${libraries})
  add_test(NAME ${name} COMMAND test_${name} ${EVENSTEP_TEST_SPEC})
endfunction()

# The one folder whose level of optimization is not that of the others.
if(EVENSTEP_SANITIZE MATCHES address)
  set(evenstep_folder_apart optimizers)
elseif(NOT EVENSTEP_SANITIZE)
  set(evenstep_folder_apart run)
endif()

# Adds test_<folder>, unless the filters above leave it no file. Further arguments are libraries to link.
function(evenstep_add_tests folder)
  file(GLOB_RECURSE candidates CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*_test.cpp)
  set(sources)
  foreach(source IN LISTS candidates)
    file(STRINGS ${source} line REGEX "${EVENSTEP_TEST_FILES_WITH}" LIMIT_COUNT 1)
    if(source MATCHES "${EVENSTEP_TEST_FILES}" AND NOT line STREQUAL "")
      list(APPEND sources ${source})
    endif()
  endforeach()
  if(NOT sources)
    return()
  elseif(EVENSTEP_LEAN AND NOT folder STREQUAL "${evenstep_folder_apart}")
    set_property(GLOBAL APPEND PROPERTY evenstep_joined_sources ${sources})
    set_property(GLOBAL APPEND PROPERTY evenstep_joined_libraries ${ARGN})
  else()
    evenstep_add_test_program(${folder} "${sources}" "${ARGN}")
  endif()
endfunction()

file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(folder IN LISTS folders)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  elseif(IS_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
    evenstep_add_tests(${folder})
  endif()
endforeach()

get_property(sources GLOBAL PROPERTY evenstep_joined_sources)
get_property(libraries GLOBAL PROPERTY evenstep_joined_libraries)
if(sources)
  evenstep_add_test_program(joined "${sources}" "${libraries}")
endif()

# Under AddressSanitizer only the optimizers' tests run long enough to repay optimizing them.
# They include auto/searches.hpp, so that holds for their copy of the searches too.
if(EVENSTEP_SANITIZE MATCHES address AND TARGET test_optimizers)
  target_compile_options(test_optimizers PRIVATE -O1)
  target_compile_options(test_support PRIVATE -O1)
endif()
