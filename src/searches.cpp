// Auto's searches. They stand apart, so that an edit of one compiles nothing else again.

#include <evenstep/optimizers/auto/line_up.hpp>
#include <evenstep/storage/auto_version_1.hpp>
