#include "clients/cli/interruption.hpp"

#include <csignal>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <tuple>

namespace syrinx {

const std::atomic<bool>& catch_interruption() {
  static std::atomic<bool> interrupted = false;
  for (const int number : {SIGINT, SIGTERM})
    std::ignore = std::signal(number, [](int /*number*/) { interrupted = true; });
  std::ignore = std::signal(SIGPIPE, SIG_IGN);  // The reader of the messages may go away.
  return interrupted;
}

void announce(const std::string& line) {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  std::cerr << std::put_time(localtime_r(&now, &local), "%FT%T%z ") << line + '\n';
}

}  // namespace syrinx
