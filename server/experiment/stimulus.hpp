// A recorded sound that a trial plays.
#pragma once

#include <memory>
#include <vector>

#include "server/experiment/kept_file.hpp"

namespace syrinx {

struct Stimulus {
  std::shared_ptr<const KeptFile> file;
  bool reversed = false;
  double gain = 1;
  /// Mono, and reversed already. An Experiment needs them at its own rate.
  std::shared_ptr<const std::vector<float>> samples{};
  double rate = 0;
};

}  // namespace syrinx
