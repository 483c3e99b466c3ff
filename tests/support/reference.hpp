// The rows of tests/reference/normal_form.csv.
#pragma once

#include <vector>

#include "server/files/disk.hpp"
#include "server/files/table.hpp"

namespace syrinx::test {

struct ReferenceCycle {
  float alpha, beta;
  double hz, peak_to_peak;
};

inline std::vector<ReferenceCycle> reference_cycles() {
  const std::string text = read_text(SOURCE_FOLDER "/tests/reference/normal_form.csv");
  Table table(text, "normal_form.csv");
  std::vector<ReferenceCycle> cycles;
  while (table.next_row()) {
    cycles.push_back({static_cast<float>(table.number(0, "alpha")),
                      static_cast<float>(table.number(1, "beta")), table.number(2, "f0_hz"),
                      table.number(3, "x_peak_to_peak")});
  }
  return cycles;
}

}  // namespace syrinx::test
