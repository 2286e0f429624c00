#include "support/any_sampler.hpp"

#include <cstddef>
#include <utility>

namespace support {

AnySampler::AnySampler(Eigen::Index dimension, std::uint64_t seed, const Options& options)
    : sampler_(evenstep::Sobol(dimension, seed)) {
  const auto kind = static_cast<std::size_t>(options.kind);
  [&]<std::size_t... Index>(std::index_sequence<Index...>) {
    ((Index == kind ? void(sampler_.emplace<Index>(dimension, seed)) : void()), ...);
  }
  (std::make_index_sequence<all_kinds.size()>());
}

void AnySampler::uniform(Eigen::Ref<evenstep::detail::Matrix> block) {
  std::visit([&](auto& sampler) { sampler.uniform(block); }, sampler_);
}

void AnySampler::normal(Eigen::Ref<evenstep::detail::Matrix> block) {
  std::visit([&](auto& sampler) { sampler.normal(block); }, sampler_);
}

bool AnySampler::is_mirrored() const { return std::holds_alternative<Mirrored>(sampler_); }

void AnySampler::drop_mirror() {
  if (is_mirrored()) std::get<Mirrored>(sampler_).drop_mirror();
}

void AnySampler::state(evenstep::detail::Archive& archive) {
  std::visit([&](auto& sampler) { sampler.state(archive); }, sampler_);
}

}  // namespace support
