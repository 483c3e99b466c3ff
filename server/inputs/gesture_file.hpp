// Channels from a table or a sound file, all at once, and back to a table.
#pragma once

#include <string>
#include <string_view>

#include "server/disk/disk.hpp"
#include "server/inputs/signal_reader.hpp"

namespace syrinx {

/// These throw BadInput, naming the file and, in a table, the line.
Signal read_gestures(const Path& path, const InputHints& hints = {});
Signal parse_gestures(std::string_view text, const std::string& name, const InputHints& hints = {});

/// As CSV with a time column, which reads back to the same bits at any rate from 100 Hz up.
void write_gestures(const Path& path, const Signal& signal);

}  // namespace syrinx
