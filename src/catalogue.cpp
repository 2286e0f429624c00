// The formulas of the catalogue.

#include <evenstep/catalogue/bbob_inl.hpp>
#include <evenstep/catalogue/outcomes_inl.hpp>
#include <evenstep/catalogue_inl.hpp>
