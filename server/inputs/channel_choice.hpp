// A layout that picks a file's channels by name, such as sound=ADC1:emg_left=A-003.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/sound_files/sound_file.hpp"

namespace syrinx {

struct ChannelChoice {
  /// Throws BadUsage if only some of the channels are picked.
  explicit ChannelChoice(std::string_view text);

  std::string layout;              ///< Without the file's names.
  std::vector<std::string> picks;  ///< Empty if the layout names the file's channels in order.
};

/// Counting from 0. A pick is a channel's name, or its number from 1. Throws BadInput.
std::size_t column_of(const std::string& pick, const SoundFileReader& file);

/// For a message. Empty if the file does not name them.
std::string list_of_channels(const SoundFileReader& file);

}  // namespace syrinx
