// Begin with points that are known to be good, and let another thread, or the clock, end the run.

#include <chrono>
#include <iostream>
#include <stop_token>
#include <thread>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  using namespace std::chrono_literals;
  const auto rastrigin = es::catalogue::make("rastrigin", 2);

  es::Result result;
  std::jthread search([&](const std::stop_token& token) {
    result = es::minimize(rastrigin, rastrigin.domain(),
                          {.max_evaluations = es::Count::unlimited,
                           .max_time = 1min,
                           .stop_token = token,
                           .inject = {{1, 0}, {0.01, 0}}});
  });
  std::this_thread::sleep_for(300ms);  // Until the user presses Cancel, say.
  search.request_stop();
  search.join();

  std::cout << result;
  return result.value <= rastrigin(Eigen::Vector2d(0.01, 0)) ? 0 : 1;
}
