#pragma once

// A released path to `save` and `load`.

#include <evenstep/storage/checkpoint.hpp>
