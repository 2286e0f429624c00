# The *_test.cpp files of most folders here are compiled as one translation unit, test_joined, so that Eigen is
# instantiated once. On request each folder is also a program of its own, test_<folder>, which builds sooner after
# an edit. A folder with a CMakeLists.txt builds itself.

set(EVENSTEP_TEST_SPEC "" CACHE STRING "The Catch2 test spec that ctest passes, such as ~[slow]")
set(EVENSTEP_TEST_FILES "." CACHE STRING "Build only the test files whose path matches this regex")
set(EVENSTEP_TEST_FILES_WITH "." CACHE STRING "Build only the test files with a line that matches this regex")

find_package(Catch2 REQUIRED)

# Has Open MPI run as root, on more ranks than cores, and over shared memory and loopback alone.
set(EVENSTEP_LOCAL_MPI OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_plm=isolated)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # The level at which compiling and running together take the least time.
  add_compile_options($<$<CONFIG:Release>:-Og>)
endif()

add_library(test_runner STATIC support/main.cpp)
target_include_directories(test_runner PUBLIC .)
target_compile_definitions(test_runner PUBLIC EVENSTEP_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}"
                                              EVENSTEP_CATCH_VERSION=${Catch2_VERSION_MAJOR} CATCH_CONFIG_FAST_COMPILE)
target_link_libraries(test_runner PUBLIC evenstep::evenstep Catch2::Catch2)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # Optimizing Catch2's runner takes far longer than it saves.
  set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all")
endif()

add_library(test_allocations OBJECT support/allocations.cpp)
target_include_directories(test_allocations PRIVATE .)

add_library(test_support STATIC support/optimizers.cpp support/samplers.cpp)
set_target_properties(test_support PROPERTIES UNITY_BUILD ON)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC evenstep_optimizers)
target_compile_options(test_support PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O1>)
# Of the copies of an inline function the linker keeps the first, which is to be the optimized one.
foreach(library IN ITEMS evenstep_compiled evenstep_optimizers test_support)
  target_link_options(test_support INTERFACE $<TARGET_OBJECTS:${library}>)
endforeach()

function(evenstep_add_test_program name sources libraries)
  add_executable(test_${name} ${ARGN} ${sources})
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(test_${name} PRIVATE test_runner test_allocations test_support ${libraries})
endfunction()

# Adds the tests of a folder, unless the filters above leave it none. Further arguments are libraries to link.
function(evenstep_add_tests folder)
  file(GLOB candidates CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*_test.cpp)
  set(sources)
  foreach(source IN LISTS candidates)
    file(STRINGS ${source} line REGEX "${EVENSTEP_TEST_FILES_WITH}" LIMIT_COUNT 1)
    if(source MATCHES "${EVENSTEP_TEST_FILES}" AND NOT line STREQUAL "")
      list(APPEND sources ${source})
    endif()
  endforeach()

  if(NOT sources)
    return()
  elseif(folder STREQUAL "optimizers")
    # It takes the longest to compile and to run, so two cores share that.
    evenstep_add_test_program(optimizers "optimizers/contract.cpp;${sources}" "")
    if(EVENSTEP_TEST_SPEC)
      add_test(NAME optimizers COMMAND test_optimizers ${EVENSTEP_TEST_SPEC})
    else()
      add_test(NAME optimizers/slow COMMAND test_optimizers [slow])
      add_test(NAME optimizers/quick COMMAND test_optimizers ~[slow])
    endif()
  elseif(folder STREQUAL "searches")
    # An edit of a search compiles no other tests again.
    evenstep_add_test_program(searches "${sources}" "")
    add_test(NAME searches COMMAND test_searches ${EVENSTEP_TEST_SPEC})
  else()
    evenstep_add_test_program(${folder} "${sources}" "${ARGN}" EXCLUDE_FROM_ALL)
    add_test(NAME ${folder} COMMAND test_${folder} ${EVENSTEP_TEST_SPEC} CONFIGURATIONS folder)
    set_property(GLOBAL APPEND PROPERTY evenstep_joined_sources ${sources})
    set_property(GLOBAL APPEND PROPERTY evenstep_joined_libraries ${ARGN})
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
  add_test(NAME joined COMMAND test_joined ${EVENSTEP_TEST_SPEC})
endif()
