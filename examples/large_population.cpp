// Thousands of evaluations at once, in as few rounds as possible: IEMNA beside plain EMNA, on a cigar.

#include <iostream>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>

namespace es = evenstep;

int main() {
  const auto cigar = es::catalogue::make("cigar", 5);
  const es::RunOptions limits{.max_evaluations = 1'000'000, .target = 1e-6};

  es::Emna emna(cigar.domain(), {.population = 2000});
  es::Iemna iemna(cigar.domain(), {.population = 2000});
  const es::Result plain = es::minimize(cigar, emna, limits);
  const es::Result improved = es::minimize(cigar, iemna, limits);

  std::cout << "EMNA:  " << plain.value << " after " << plain.iterations << " rounds\n"
            << "IEMNA: " << improved.value << " after " << improved.iterations << " rounds\n";
  return improved.reason == es::StopReason::target_reached && improved.iterations < plain.iterations ? 0 : 1;
}
