#include "speed/command.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <iostream>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "cli/commands.hpp"
#include "speed/probes.hpp"
#include "speed/references.hpp"
#include "text/parse.hpp"
#include "text/table.hpp"

namespace evenstep::bench {
namespace speed {
namespace {

using Dimensions = std::vector<int>;

std::string figure(double value) {
  if (std::isnan(value)) return "-";
  return value < 100 ? fmt::format("{:#.3g}", value) : format_count(value);
}

std::string micro(double seconds) { return figure(1e6 * seconds); }

std::vector<std::pair<std::string, Probes>> builds() {
  return {{"native", native_probes()}, {"portable", portable_probes()}};
}

Table cma_table(const Dimensions& dimensions) {
  Table table({"n", "build", "pagmo", "double", "float", "fixed n", "pagmo / double", "pagmo / fixed",
               "bounded / double"});
  for (const int n : dimensions) {
    // In 400 variables pagmo takes a minute.
    const double pagmo = n <= 200 ? pagmo_time(n) : std::nan("");
    for (const auto& [build, probes] : builds()) {
      const auto time = [&, cma_time = probes.cma_time](CmaKind kind) {
        return cma_time(kind, usual_run(n));
      };
      const double plain = time(CmaKind::plain);
      const double fixed = time(CmaKind::fixed);
      table.add({std::to_string(n), build, micro(pagmo), micro(plain), micro(time(CmaKind::single_precision)),
                 micro(fixed), figure(pagmo / plain), figure(pagmo / fixed),
                 figure(time(CmaKind::bounded) / plain)});
    }
  }
  return table;
}

Table limit_table(const Dimensions& dimensions) {
  Table table({"n", "build", "Cma", "Eigen alone", "ratio"});
  for (const int n : dimensions) {
    for (const auto& [build, probes] : builds()) {
      const double ours = probes.cma_time(CmaKind::plain, usual_run(n));
      const double limit = probes.eigen_limit(n);
      table.add({std::to_string(n), build, micro(ours), micro(limit), figure(ours / limit)});
    }
  }
  return table;
}

Table normals_table(const Dimensions& dimensions) {
  Table table({"n", "build", "std, ns", "Sobol", "Mersenne Twister", "Halton"});
  for (const int n : dimensions) {
    for (const auto& [build, probes] : builds()) {
      const double standard = probes.normal_time(Normals::standard_library, n);
      Table::Row row{std::to_string(n), build, figure(1e9 * standard)};
      for (const Normals source : {Normals::sobol, Normals::mersenne_twister, Normals::halton}) {
        row.push_back(figure(standard / probes.normal_time(source, n)));
      }
      table.add(row);
    }
  }
  return table;
}

Table large_table(const Dimensions& dimensions) {
  Table table({"n", "optimizer", "time", "MB", "ns / (n ln n)", "bytes / (n ln n)"});
  for (const auto& [name, optimizer] :
       {std::pair{"SeparableCma", Other::separable}, {"LimitedMemoryCma", Other::limited_memory}}) {
    for (const int n : dimensions) {
      const double bytes = heap_use(optimizer, n);
      const double time = other_time(optimizer, {n, 1000});
      const double growth = n * std::log(n);
      table.add({std::to_string(n), name, micro(time), figure(bytes / 1e6), figure(1e9 * time / growth),
                 figure(bytes / growth)});
    }
  }
  return table;
}

Table papers_table(const Dimensions& dimensions) {
  Table table({"n", "optimizer", "time", "over Cma's", "over pagmo's"});
  for (const int n : dimensions) {
    const double cma = native_probes().cma_time(CmaKind::plain, usual_run(n));
    const double pagmo = pagmo_time(n);
    const auto add = [&](const std::string& name, Other optimizer, long evaluations, long population = 0) {
      const double time = other_time(optimizer, {n, evaluations, population});
      table.add({std::to_string(n), name, micro(time), figure(time / cma), figure(time / pagmo)});
    };
    add("Mgg<Endx>", Other::endx, 50'000);
    add("Mgg<Undx>", Other::undx, 50'000);
    add("Mgg<Spx>", Other::spx, 50'000);
    add("Emna", Other::emna, 30'000);
    add("Iemna", Other::iemna, 30'000);
    for (const long size : {3200, 32'000})
      add(fmt::format("Iemna, population {}", size), Other::iemna, 20 * size, size);
    add("Breda, on a sphere", Other::breda, 256);
  }
  return table;
}

constexpr std::array auto_functions{"bbob/f1", "bbob/f8", "bbob/f12", "bbob/f13", "bbob/f15", "bbob/f18"};

Table auto_table(const Dimensions& dimensions) {
  Table table({"n", "function", "first 100n", "the rest", "first / pagmo", "rest / pagmo"});
  const double unit = pagmo_time(10);
  for (const int n : dimensions) {
    for (const char* function : auto_functions) {
      const AutoTime time = auto_time(function, n);
      table.add({std::to_string(n), function, micro(time.early), micro(time.late), figure(time.early / unit),
                 figure(time.late / unit)});
    }
  }
  return table;
}

Table workers_table(const Dimensions& dimensions) {
  Table table({"n", "function", "8 workers", "1,000 workers", "ratio"});
  for (const int n : dimensions) {
    for (const char* function : auto_functions) {
      const double few = time_on_workers(function, n, 8);
      const double many = time_on_workers(function, n, 1000);
      table.add({std::to_string(n), function, micro(few), micro(many), figure(many / few)});
    }
  }
  return table;
}

Table outcomes_table(const Dimensions& /*dimensions*/) {
  Table table({"n", "constraints", "residuals", "first 100n", "the rest", "first / pagmo", "rest / pagmo"});
  const double unit = pagmo_time(10);
  for (const auto& [n, constraints, residuals] :
       {std::array{20, 40, 0}, {100, 1000, 0}, {10, 0, 10'000}, {10, 0, 100'000}}) {
    const AutoTime time = outcome_time(n, constraints, residuals);
    table.add({std::to_string(n), format_count(constraints), format_count(residuals), micro(time.early),
               micro(time.late), figure(time.early / unit), figure(time.late / unit)});
  }
  return table;
}

Table compile_table(const Dimensions& /*dimensions*/) {
  Table table({"program", "seconds", "over Eigen's"});
  const double eigen = compile_time("eigen.cpp");
  table.add({"eigen.cpp", figure(eigen), "1"});
  for (const char* program : {"cma.cpp", "one_call.cpp", "one_call_compiled.cpp", "minimize_compiled.cpp"}) {
    const double seconds = compile_time(program);
    table.add({program, figure(seconds), figure(seconds / eigen)});
  }
  return table;
}

struct Measurement {
  std::string names;
  std::string title;
  Table (*table)(const Dimensions&);
  Dimensions usual;
  int most;
};

std::vector<Measurement> measurements() {
  return {
      {"cma", "Cma with Sobol points, beside pagmo's CMA-ES", cma_table, {2, 10, 40, 100}, 2000},
      {"limit",
       "Cma over the bare Eigen products and factorizations that it needs",
       limit_table,
       {100, 400},
       2000},
      {"normals",
       "Normals: how many times as fast as std::normal_distribution on mt19937_64",
       normals_table,
       {10, 100, 1000},
       100'000},
      {"large",
       "The methods for many variables, native build",
       large_table,
       {1000, 10'000, 100'000},
       1'000'000},
      {"papers", "The papers' optimizers, native build", papers_table, {10}, 40},
      {"auto",
       "Auto over 10,000n evaluations, portable build, in units of pagmo's time at n = 10",
       auto_table,
       {5, 10, 20},
       100},
      {"workers",
       "Auto over 1,000n evaluations on simulated workers, the simulation's own time included",
       workers_table,
       {10},
       100},
      {"outcomes",
       "Auto with constraints or residuals, over 1,000n evaluations or a minute",
       outcomes_table,
       {},
       1'000'000},
      {"compile", "Compiling at -O2", compile_table, {}, 1'000'000},
  };
}

struct Arguments {
  std::vector<std::string> names{"cma"};
  std::string dimensions;
};

void run(const Arguments& arguments) {
  std::vector<Measurement> known = measurements();
  const std::vector<Measurement> all = known;
  known.push_back({"all", "", nullptr, {}, 0});
  std::vector<Measurement> chosen;
  for (const std::string& name : arguments.names) {
    const Measurement& found = find_entry("speed", name, known);
    for (const Measurement& one : found.table != nullptr ? std::vector{found} : all) chosen.push_back(one);
  }
  for (Measurement& one : chosen) {
    if (!arguments.dimensions.empty())
      one.usual = parse_list("--dimensions", arguments.dimensions, 2, one.most);
  }
#ifdef EVENSTEP_LEAN
  std::cout << "This build has EVENSTEP_LEAN, so it is slower than a usual one.\n";
#endif
  std::cout << "Times are the optimizer's own, in microseconds of the processor for each evaluation.\n"
               "Native is built with -march=native, portable without. A dash was not measured.\n";
  for (const Measurement& one : chosen) {
    std::cout << '\n' << one.title << '\n' << std::flush;
    std::cout << one.table(one.usual).text();
  }
}

}  // namespace
}  // namespace speed

void add_speed_command(CLI::App& app) {
  const auto arguments = std::make_shared<speed::Arguments>();
  CLI::App* command = app.add_subcommand("speed", "Measure the optimizers' own time");
  command->add_option("names", arguments->names,
                      "What to measure: some of those below, or all. By default cma");
  command->add_option("-n,--dimensions", arguments->dimensions, "Such as 2,10,40");
  std::string footer;
  for (const speed::Measurement& one : speed::measurements()) footer += one.names + ": " + one.title + "\n";
  command->footer(footer);
  command->callback([arguments] { speed::run(*arguments); });
}

}  // namespace evenstep::bench
