// <windows.h> defines min and max as macros. A header that calls a function of either name includes this file
// after its other includes, and restore_macros.inc at its end.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max
