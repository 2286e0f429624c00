#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/domain_access.hpp>

namespace evenstep::detail {

/// What the user wrote of a domain, which a checkpoint must agree with. The names are no part of that.
inline void identify_domain(Archive& archive, const Domain& domain) {
  // A file from before the version that brought a feature has none of it.
  const auto expect_count = [&](std::string_view name, std::uint64_t since, std::size_t count) {
    if (archive.version() >= since) return archive.expect(name, count);
    if (count > 0) throw OtherRun(name, "0", text(count));
  };
  const Frame& written = DomainAccess::written(domain);
  archive.expect("domain's dimension", domain.dimension());
  for (Eigen::Index i = 0; i < domain.dimension(); ++i) {
    const auto expect = [&](std::string_view name, const Eigen::VectorXd& values) {
      if (domain.names().empty() || !archive.loading()) return archive.expect(name, values[i]);
      archive.expect(text(name, about_variable(domain.names(), i)), values[i]);
    };
    expect("domain's lower bound", domain.lower());
    expect("domain's upper bound", domain.upper());
    expect("domain's centre", written.centre);
    expect("domain's step", written.step);
    expect("domain's start", written.start);
  }
  archive.expect("domain's number of integers", domain.integers().size());
  for (const Eigen::Index i : domain.integers()) archive.expect("domain's integer variable", i);
  expect_count("domain's number of linear rows", 3, DomainAccess::rows(domain).size());
  for (const LinearRow& row : DomainAccess::rows(domain)) {
    for (const double entry : row.coefficients) archive.expect("domain's linear coefficient", entry);
    archive.expect("domain's linear lower limit", row.lower);
    archive.expect("domain's linear upper limit", row.upper);
  }
  expect_count("domain's number of categories", 4, domain.categories().size());
  for (const Eigen::Index i : domain.categories()) archive.expect("domain's category", i);
  expect_count("domain's number of logarithmic variables", 5, domain.logarithmic().size());
  for (const Eigen::Index i : domain.logarithmic()) archive.expect("domain's logarithmic variable", i);
}

}  // namespace evenstep::detail
