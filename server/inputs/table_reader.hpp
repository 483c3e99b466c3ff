// A gesture table as frames at a steady rate.
#pragma once

#include <memory>

#include "server/inputs/signal_reader.hpp"
#include "server/inputs/text_lines.hpp"

namespace syrinx {

/// It checks every row before it gives the first. Throws BadInput, naming the file and the line.
std::unique_ptr<SignalReader> open_table(TextLines lines, const InputHints& hints,
                                         const Excerpt& excerpt = {});

}  // namespace syrinx
