#pragma once

// A public class or function that is not a template is declared in NAME.hpp, and has its bodies in
// NAME_inl.hpp. With headers alone, the first file includes the second. With the target evenstep::compiled,
// which defines EVENSTEP_COMPILED, only src/ does.
#ifdef EVENSTEP_COMPILED
#define EVENSTEP_INLINE
#else
#define EVENSTEP_INLINE inline
#endif
