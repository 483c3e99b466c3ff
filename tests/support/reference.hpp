// The rows of the tables in tests/reference.
#pragma once

#include <array>
#include <vector>

#include "server/disk/disk.hpp"
#include "server/inputs/table.hpp"

namespace syrinx::test {

inline std::vector<std::array<double, 4>> reference_rows(const std::string& name) {
  const std::string text = read_text(SOURCE_FOLDER "/tests/reference/" + name + ".csv");
  Table table({text, name});
  std::vector<std::array<double, 4>> rows;
  while (table.next_row())
    rows.push_back(
        {table.number(0, ""), table.number(1, ""), table.number(2, ""), table.number(3, "")});
  return rows;
}

struct ReferenceCycle {
  float alpha, beta;
  double hz, peak_to_peak;
};

inline std::vector<ReferenceCycle> reference_cycles() {
  std::vector<ReferenceCycle> cycles;
  for (const auto& [alpha, beta, hz, peak_to_peak] : reference_rows("normal_form"))
    cycles.push_back({static_cast<float>(alpha), static_cast<float>(beta), hz, peak_to_peak});
  return cycles;
}

}  // namespace syrinx::test
