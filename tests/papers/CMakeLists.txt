# The sanitizer builds leave the papers out: their optimizers are tested in tests/optimizers.
if(TARGET evenstep_bench AND PROJECT_IS_TOP_LEVEL AND NOT EVENSTEP_SANITIZE)
  evenstep_add_tests(papers evenstep_bench evenstep_bench_internals)
endif()
