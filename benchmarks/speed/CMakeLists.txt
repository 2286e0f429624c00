# `evenstep-bench speed`. What it times is built twice, into libraries that share no code: see probes.hpp.

function(evenstep_add_probes build)
  set(target evenstep_speed_${build})
  add_library(${target} SHARED EXCLUDE_FROM_ALL probes.cpp ${ARGN})
  set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD ON)
  target_compile_definitions(${target} PRIVATE EVENSTEP_PROBES=${build}_probes)
  target_include_directories(${target} PRIVATE ..)
  target_link_libraries(${target} PRIVATE evenstep::evenstep)
  target_link_libraries(evenstep_speed PRIVATE ${target})
endfunction()

add_library(evenstep_speed STATIC EXCLUDE_FROM_ALL command.cpp references.cpp)
set_target_properties(evenstep_speed PROPERTIES UNITY_BUILD ON)
evenstep_optimize(evenstep_speed 1)
target_compile_definitions(evenstep_speed PRIVATE
  EVENSTEP_COMPILER="${CMAKE_CXX_COMPILER}" EVENSTEP_PROGRAMS="${CMAKE_CURRENT_SOURCE_DIR}/programs"
  EVENSTEP_INCLUDES="$<JOIN:$<TARGET_PROPERTY:evenstep,INTERFACE_INCLUDE_DIRECTORIES>,|>")
target_link_libraries(evenstep_speed PRIVATE evenstep_bench evenstep_bench_internals)

evenstep_add_probes(native others.cpp)
if(EVENSTEP_LEAN)
  # Without optimization the two builds would be the same, so one serves as both.
  evenstep_optimize(evenstep_speed_native 0)
  target_link_libraries(evenstep_speed_native PRIVATE evenstep::compiled)
  target_compile_definitions(evenstep_speed_native PUBLIC EVENSTEP_LEAN)
else()
  target_compile_options(evenstep_speed_native PRIVATE ${evenstep_native_flags})
  evenstep_add_probes(portable)
endif()
