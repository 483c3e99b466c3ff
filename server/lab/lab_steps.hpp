// The commands that the page can have run. It chooses a bird and a few numbers, and nothing else.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "server/lab/lab_folder.hpp"

namespace syrinx {

inline constexpr std::array<const char*, 7> step_names{"identify", "export",   "list",  "label",
                                                       "learn",    "rehearse", "report"};

struct StepRequest {
  std::string bird, step;
  std::map<std::string, std::string> choices{};
  std::uint16_t osc_port = 0;
};

/// The words after `syrinx`, to be run in the lab's folder. It makes the folders that they need.
/// Throws BadInput.
std::vector<std::string> words_of(const StepRequest& request, const LabFolder& lab);

}  // namespace syrinx
