// Streams a signal through the daemon, for `play` and `surrogate`.
#pragma once

#include "clients/cli/flags.hpp"

namespace syrinx {

struct StreamOptions {
  /// All but the output and the picture.
  void add_to(CLI::App& flags);

  VoiceOptions voice;
  std::string server, voice_name;
  bool tries_experiment = false;
  std::size_t redundancy = 0;
  std::string output;
  std::optional<std::string> plot;
};

/// `input` is the file that the signal came from.
Report stream_through_daemon(const Signal& signal, const Path& input, const StreamOptions& options);

}  // namespace syrinx
