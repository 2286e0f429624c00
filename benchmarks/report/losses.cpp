#include "report/losses.hpp"

#include <fmt/format.h>

namespace evenstep::bench {

Section losses_section(const std::vector<DisturbedStudy>& rows) {
  const Study& clean = rows.front().study;
  Sample factors = budget_factors(clean);
  // Within 10n evaluations a search has hardly begun.
  if (factors.back() >= 100) std::erase_if(factors, [](double factor) { return factor < 100; });
  Table::Row header = {"optimizer", "disturbance"};
  for (const double factor : factors) header.insert(header.end(), {factor_heading(factor), "loss"});
  header.emplace_back("change");

  Table table(header);
  for (std::size_t i = 0; i < clean.optimizers.size(); ++i) {
    for (const auto& [name, description, study] : rows) {
      Table::Row row = {clean.optimizers[i], name};
      for (const double factor : factors) {
        const double share = study.share_after(i, Study::every_dimension, factor);
        const double loss = clean.share_after(i, Study::every_dimension, factor) - share;
        row.insert(row.end(),
                   {fmt::format("{:.3f}", share), &study == &clean ? "-" : fmt::format("{:.3f}", loss)});
      }
      row.push_back(description);
      table.add(row);
    }
  }
  return {"Under disturbances",
          table,
          {"A column such as 100n: the share of targets reached in 100n evaluations, as the mean of all "
           "dimensions.",
           "The optimizer sees the changed error. The true one is scored, unless the call failed."}};
}

}  // namespace evenstep::bench
