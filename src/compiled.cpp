// All of evenstep::compiled in one file, for a project without CMake. Compile every file with
// EVENSTEP_COMPILED.

#ifndef EVENSTEP_COMPILED
#define EVENSTEP_COMPILED
#endif

#include "catalogue.cpp"
#include "core.cpp"
#include "searches.cpp"
