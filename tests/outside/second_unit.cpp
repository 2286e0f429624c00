// Linked beside the README's program: a definition in a header that is not inline would then exist twice.
#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>
