// The same in a program that links evenstep::compiled, which defines this.
#define EVENSTEP_COMPILED

#include "one_call.cpp"
