# These tests wait more than they compute, so optimizing them would only add compile time.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_compile_options(-O0)
endif()
evenstep_add_tests(run)
