// Starts another program, with no shell.
#pragma once

#include <sys/types.h>

#include <array>
#include <string>
#include <vector>

#include "server/disk/disk.hpp"

namespace syrinx {

struct ChildSetup {
  std::vector<std::string> words;  ///< The first is the program's path.
  /// The files that are to be its standard input, output and error. With −1, it shares ours.
  std::array<int, 3> streams{-1, -1, -1};
  Path folder{};                         ///< Empty for ours.
  std::vector<std::string> variables{};  ///< As NAME=VALUE, beside ours.
};

/// It leads a process group, and gets none of our sockets, locks or ignored signals. Throws
/// BadInput.
pid_t start_child(ChildSetup setup);

}  // namespace syrinx
