#pragma once

// A released path to `Points` and `Optimizer`.

#include <evenstep/shell/shell.hpp>
