# Each optimizer, compiled once for the tool and the tests; see optimizers.hpp.

if(NOT TARGET evenstep_optimizers)
  add_library(evenstep_optimizers STATIC EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/optimizers.cpp)
  target_include_directories(evenstep_optimizers PUBLIC ${CMAKE_CURRENT_LIST_DIR})
  target_link_libraries(evenstep_optimizers PUBLIC evenstep::compiled)
endif()
