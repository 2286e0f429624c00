# A user's project that fetches evenstep. `./dev outside` copies it out, beside the README's program.
if(NOT CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  return()
endif()

cmake_minimum_required(VERSION 3.21)
project(outside CXX)

include(FetchContent)
FetchContent_Declare(evenstep GIT_REPOSITORY ${EVENSTEP_URL} GIT_TAG ${EVENSTEP_TAG})
FetchContent_MakeAvailable(evenstep)

get_directory_property(targets DIRECTORY ${evenstep_SOURCE_DIR} BUILDSYSTEM_TARGETS)
get_directory_property(folders DIRECTORY ${evenstep_SOURCE_DIR} SUBDIRECTORIES)
get_target_property(on_request evenstep_compiled EXCLUDE_FROM_ALL)
if(NOT targets STREQUAL "evenstep;evenstep_compiled" OR NOT on_request OR folders)
  message(FATAL_ERROR "As a subproject evenstep must build nothing, but it added: ${targets} ${folders}")
endif()

add_executable(fetched main.cpp)
target_link_libraries(fetched PRIVATE evenstep::evenstep)
