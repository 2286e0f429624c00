// The target evenstep::compiled: the default call and Auto's searches, compiled once. A program that links it
// is compiled with EVENSTEP_COMPILED, which leaves them out of the headers.

#define EVENSTEP_COMPILING

#include <evenstep/optimizers/auto/searches.hpp>
#include <evenstep/optimizers/auto/version_1.hpp>
#include <evenstep/run/minimize_auto.hpp>

namespace evenstep::detail {

template std::vector<AnySearch> line_up<void>(const Situation&);
template Version1State read_version_1<void>(Archive&, const Situation&);
template Result minimize_task<Auto>(const Task&, const Domain&, const RunOptions&, AutoOptions);

}  // namespace evenstep::detail
