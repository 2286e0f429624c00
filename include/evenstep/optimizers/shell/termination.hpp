#pragma once

// A released path to `Tolerances`.

#include <evenstep/shell/termination.hpp>
