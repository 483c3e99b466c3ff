// What `syrinx` can do. main.cpp turns the command line into these options.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "protocol/limits.hpp"
#include "server/engine/settings.hpp"
#include "server/files/gesture_file.hpp"

namespace syrinx {

struct Report;

struct VoiceOptions {
  /// The file's settings and then the pairs, checked. Throws BadInput.
  [[nodiscard]] SettingList settings() const;

  std::string file;
  std::vector<std::string> pairs;
};

/// From KEY=VALUE. Throws BadInput unless it is a setting with a value in range.
request::Set parse_pair(const std::string& pair);

struct Options {
  std::string input;  ///< A file, or a song's name.
  InputHints hints;
  std::string output;
  std::string gesture_output;
  VoiceOptions voice;
  int rate = default_output_rate;

  std::string server = "127.0.0.1:6713";
  std::string voice_name;
  std::size_t round_trips = 2000;
  std::size_t onsets = 100;
};

/// Throws BadInput if the output cannot be written, or is the input.
void check_output_of(const Options& options);

Report render(const Options& options);
Report sing(const Options& options);
Report play(const Options& options);
Report status(const Options& options);
Report latency(const Options& options);
Report settings(const Options& options);

}  // namespace syrinx
