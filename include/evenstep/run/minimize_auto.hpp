#pragma once

// A released path to Auto and both forms of `minimize`.

#include <evenstep/minimize.hpp>
#include <evenstep/optimizers/auto.hpp>
#include <evenstep/run/minimize.hpp>
