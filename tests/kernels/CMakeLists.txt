# One program for the default registers, one for this processor's, and one for none. They link no other code
# that uses Eigen, whose alignment differs between them.

if(NOT "kernels_test.cpp" MATCHES "${EVENSTEP_TEST_FILES}" OR EVENSTEP_SANITIZE STREQUAL "thread")
  return()
endif()

function(evenstep_add_kernel_tests name)
  add_executable(test_${name} kernels_test.cpp)
  target_link_libraries(test_${name} PRIVATE test_runner)
  target_compile_options(test_${name} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O2> ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

evenstep_add_kernel_tests(kernels)
if(NOT EVENSTEP_SANITIZE)
  evenstep_add_kernel_tests(kernels_scalar -DEIGEN_DONT_VECTORIZE)
  evenstep_add_kernel_tests(kernels_native ${evenstep_native_flags})
  add_dependencies(test_kernels test_kernels_scalar test_kernels_native)
endif()
