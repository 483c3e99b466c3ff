// Sound that was saved as a MATLAB vector, or as a matrix of channels.
#pragma once

#include "server/sound_files/sound_decoder.hpp"

namespace syrinx {

/// Its largest matrix, at the rate in its `fs`. Throws BadInput.
std::unique_ptr<SoundDecoder> open_matlab_sound(const Path& path);

}  // namespace syrinx
