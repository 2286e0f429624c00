# The tests run with the default registers, with this processor's, and with none. The last two link no other code
# that uses Eigen, whose alignment differs between them.

evenstep_add_tests(kernels)
if(NOT TARGET test_kernels OR EVENSTEP_SANITIZE)
  return()
endif()

function(evenstep_add_kernel_tests name)
  add_executable(test_${name} kernels_test.cpp)
  target_link_libraries(test_${name} PRIVATE test_runner)
  target_compile_options(test_${name} PRIVATE ${ARGN})
  add_dependencies(test_kernels test_${name})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

evenstep_add_kernel_tests(kernels_scalar -DEIGEN_DONT_VECTORIZE)
evenstep_add_kernel_tests(kernels_native ${evenstep_native_flags})
