// What a command is given to play: a table, or sound files.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "server/inputs/sound_input.hpp"

namespace syrinx {

struct Input {
  std::unique_ptr<SignalReader> reader;
  const SoundInput* sound = nullptr;  ///< The reader's, if it plays files one after another.
};

/// Files follow one another, unless the layout has more channels than the first: then they are side
/// by side. A layout may also pick channels by name. A folder or a chosen channel needs no layout,
/// and is `sound`. Throws BadInput.
Input open_input(std::span<const std::string> names, const InputHints& hints,
                 const Excerpt& excerpt);

}  // namespace syrinx
