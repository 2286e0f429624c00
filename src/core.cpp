// The bodies of the public headers, but for Auto's searches and the catalogue.

#include <evenstep/core/domain_inl.hpp>
#include <evenstep/core/result_inl.hpp>
#include <evenstep/core/same_flags.hpp>
#include <evenstep/fit/error_table_inl.hpp>
#include <evenstep/fit/uncertainty_inl.hpp>
#include <evenstep/minimize_inl.hpp>
#include <evenstep/optimizers/auto_inl.hpp>
#include <evenstep/run/minimize_inl.hpp>
#include <evenstep/run/progress_inl.hpp>
#include <evenstep/run/trace_inl.hpp>
#include <evenstep/samplers/discrepancy_inl.hpp>
#include <evenstep/samplers/halton_inl.hpp>
#include <evenstep/samplers/mersenne_twister_inl.hpp>
#include <evenstep/samplers/sobol_inl.hpp>
#include <evenstep/shell/ranking_optimizer_inl.hpp>
#include <evenstep/storage/checkpoint_inl.hpp>
#include <evenstep/storage/read_log_inl.hpp>

bool evenstep::detail::put_march_and_sanitizer_flags_in_cmake_cxx_flags(
    OwnEigenAllocation /*allocation*/) noexcept {
  return true;
}
