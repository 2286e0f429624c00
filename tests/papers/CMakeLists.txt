# The sanitizer builds leave the papers out: their optimizers are tested in tests/optimizers.
if(TARGET evenstep_papers AND NOT EVENSTEP_SANITIZE)
  evenstep_add_tests(papers evenstep_papers)
endif()
