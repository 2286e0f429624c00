// A run that survives a crash: it is saved as it goes, and the same call picks it up.

#include <filesystem>
#include <iostream>
#include <stdexcept>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  const auto rosenbrock = es::catalogue::make("rosenbrock", 4);
  const es::RunOptions options{
      .max_evaluations = 2000, .checkpoint = "example.ckpt", .checkpoint_label = "rosenbrock, version 1"};
  int calls = 0;
  const auto fragile = [&](const Eigen::VectorXd& x) {
    if (++calls == 100) throw std::runtime_error("the simulation crashed");
    return rosenbrock(x);
  };

  try {
    es::minimize(fragile, rosenbrock.domain(), options);
  } catch (const std::runtime_error& error) {
    std::cout << error.what() << "; starting again\n";
  }
  const es::Result resumed = es::minimize(fragile, rosenbrock.domain(), options);
  std::cout << resumed;
  std::filesystem::remove(options.checkpoint);

  const es::Result unbroken = es::minimize(rosenbrock, rosenbrock.domain(), {.max_evaluations = 2000});
  return resumed.x == unbroken.x && calls == resumed.evaluations + 1 ? 0 : 1;
}
