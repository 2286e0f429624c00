# `evenstep-bench speed`. What it times is built twice, into libraries that share no code: see probes.hpp.

add_library(evenstep_speed_native SHARED EXCLUDE_FROM_ALL probes.cpp others.cpp)
add_library(evenstep_speed_portable SHARED EXCLUDE_FROM_ALL probes.cpp)
foreach(build IN ITEMS native portable)
  set_target_properties(evenstep_speed_${build} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
                                                           UNITY_BUILD ON)
  target_compile_definitions(evenstep_speed_${build} PRIVATE EVENSTEP_PROBES=${build}_probes)
  target_include_directories(evenstep_speed_${build} PRIVATE ..)
  target_link_libraries(evenstep_speed_${build} PRIVATE evenstep::evenstep)
  if(EVENSTEP_LEAN)
    evenstep_optimize(evenstep_speed_${build} 0)
    target_link_libraries(evenstep_speed_${build} PRIVATE evenstep::compiled)
  endif()
endforeach()
if(NOT EVENSTEP_LEAN)
  target_compile_options(evenstep_speed_native PRIVATE ${evenstep_native_flags})
endif()

add_library(evenstep_speed STATIC EXCLUDE_FROM_ALL command.cpp references.cpp)
set_target_properties(evenstep_speed PROPERTIES UNITY_BUILD ON)
evenstep_optimize(evenstep_speed 1)
target_compile_definitions(evenstep_speed PRIVATE
  EVENSTEP_COMPILER="${CMAKE_CXX_COMPILER}" EVENSTEP_PROGRAMS="${CMAKE_CURRENT_SOURCE_DIR}/programs"
  EVENSTEP_INCLUDES="$<JOIN:$<TARGET_PROPERTY:evenstep,INTERFACE_INCLUDE_DIRECTORIES>,|>")
target_link_libraries(evenstep_speed PRIVATE evenstep_bench evenstep_bench_internals evenstep_speed_native
                                             evenstep_speed_portable)
if(EVENSTEP_LEAN)
  target_compile_definitions(evenstep_speed PRIVATE EVENSTEP_LEAN)
endif()
