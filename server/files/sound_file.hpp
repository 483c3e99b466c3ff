// Sound files, through libsndfile.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "server/files/disk.hpp"

namespace syrinx {

struct Sound {
  int rate;
  std::size_t channels;
  std::vector<float> samples;  ///< Interleaved.
};

/// By its extension: the first bytes of UTF-16 text can pass for those of an MP3.
bool is_sound_file(const Path& path);

/// Throws BadInput.
Sound read_sound(const Path& path);

/// Mono, as float32 WAV, or as 24-bit FLAC if the name says so. The same samples always make the
/// same bytes. Throws BadInput.
void write_sound(const Path& path, std::span<const float> samples, int rate);
/// Throws BadInput if write_sound would refuse the path.
void check_sound_output(const Path& path);

}  // namespace syrinx
