# evenstep::compiled. It is built in the user's project, with that project's flags, and only if something links it.

add_library(evenstep_compiled STATIC EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/searches.cpp
            ${CMAKE_CURRENT_LIST_DIR}/core.cpp ${CMAKE_CURRENT_LIST_DIR}/catalogue.cpp)
add_library(evenstep::compiled ALIAS evenstep_compiled)
target_link_libraries(evenstep_compiled PUBLIC evenstep::evenstep)
target_compile_definitions(evenstep_compiled PUBLIC EVENSTEP_COMPILED)
set_target_properties(evenstep_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON)
