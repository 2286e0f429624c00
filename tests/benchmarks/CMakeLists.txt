if(TARGET evenstep_bench)
  evenstep_add_tests(benchmarks evenstep_bench evenstep_bench_internals)
endif()
