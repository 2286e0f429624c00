// The same in a program that links evenstep::compiled, which defines this.
#ifndef EVENSTEP_COMPILED
#define EVENSTEP_COMPILED
#endif

#include "one_call.cpp"
