#pragma once

// A released path to `Points` and `Optimizer`.

#include <evenstep/shell/ranking_optimizer.hpp>
