#pragma once

// A released path to Auto and both forms of `minimize`.

#include <evenstep/evenstep.hpp>
