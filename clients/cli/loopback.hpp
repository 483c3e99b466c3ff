// `latency --loopback`: the whole way out of the sound card and in again.
#pragma once

#include "clients/cli/flags.hpp"

namespace syrinx {

struct LoopbackOptions {
  void add_to(CLI::App& flags);

  bool wanted = false;
  int output = 1, input = 1;
  double level_db = -30;
  std::size_t count = 40;
  std::optional<std::string> plot;
};

Report measure_loopback(const std::string& server, const LoopbackOptions& wiring);

}  // namespace syrinx
