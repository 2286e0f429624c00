// Gives back what hide_macros.inc took away.
#pragma pop_macro("min")
#pragma pop_macro("max")
