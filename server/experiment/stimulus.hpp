// A recorded sound that a trial plays.
#pragma once

#include <memory>
#include <string>
#include <vector>

namespace syrinx {

struct Stimulus {
  struct File {
    std::string name;  ///< As the configuration gives it.
    std::string sha256;
    std::string bytes;
  };

  std::shared_ptr<const File> file;
  bool reversed = false;
  double gain = 1;
  /// Mono, and reversed already. An Experiment needs them at its own rate.
  std::shared_ptr<const std::vector<float>> samples{};
  double rate = 0;
};

}  // namespace syrinx
