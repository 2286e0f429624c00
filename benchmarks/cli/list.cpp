#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "registry/functions.hpp"
#include "registry/samplers.hpp"
#include "registry/solver.hpp"

namespace evenstep::bench {

void add_list_command(CLI::App& app, const std::vector<Problem>& problems) {
  auto kind = std::make_shared<std::string>();
  CLI::App* command = app.add_subcommand("list", "Show the optimizers, samplers, suites and functions");
  command->add_option("kind", *kind, "Only the optimizers, samplers, suites or functions");
  command->callback([kind, &problems] {
    const std::vector<Table> tables = {optimizer_table(), sampler_table(), Functions::suite_table(),
                                       Functions(problems).function_table()};
    if (kind->empty()) {
      for (const Table& table : tables) std::cout << (&table == tables.data() ? "" : "\n") << table.text();
      return;
    }
    const std::vector<std::string> kinds = {"optimizers|optimizer|optimisers", "samplers|sampler",
                                            "suites|suite", "functions|function"};
    std::cout << tables[find_name("list", *kind, kinds)].text();
  });
}

}  // namespace evenstep::bench
