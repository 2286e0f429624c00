# Runs every example, each of which checks its own answer. They are compiled as one program, each in a
# namespace, since building them one by one would instantiate the same optimizers many times over.

if(NOT EVENSTEP_BUILD_EXAMPLES OR NOT "examples" MATCHES "${EVENSTEP_TEST_FILES}")
  return()
endif()

find_package(MPI QUIET COMPONENTS CXX)
add_executable(test_examples ${CMAKE_CURRENT_BINARY_DIR}/examples.cpp)
target_compile_definitions(test_examples PRIVATE OMPI_SKIP_MPICXX)
target_link_libraries(test_examples PRIVATE evenstep::compiled)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(test_examples PRIVATE $<$<CONFIG:Release>:-O1>)  # They run for a second in all.
endif()

get_directory_property(names DIRECTORY ${PROJECT_SOURCE_DIR}/examples BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM names examples)
foreach(name IN LISTS names)
  set(source ${PROJECT_SOURCE_DIR}/examples/${name}.cpp)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(STRINGS ${source} includes REGEX "^#include")
  list(JOIN includes "\n" includes)
  string(APPEND programs "${includes}\nnamespace example_${name} {\n#include \"${source}\"\n}\n")
  string(APPEND calls "  if (name == \"${name}\") return call(example_${name}::main, argc - 1, argv + 1);\n")

  get_target_property(libraries ${name} LINK_LIBRARIES)
  target_link_libraries(test_examples PRIVATE ${libraries})
  set(arguments)
  if("evenstep::bench" IN_LIST libraries)
    set(arguments compare cma auto --trials 2 --budget 200 --no-save)
  endif()
  add_test(NAME examples/${name} COMMAND test_examples ${name} ${arguments})
  set_tests_properties(examples/${name} PROPERTIES ENVIRONMENT "${EVENSTEP_LOCAL_MPI}")
endforeach()
configure_file(examples.cpp.in examples.cpp @ONLY)
