// A recorded song as a command's input.
#pragma once

#include "analysis/measure/analysis.hpp"
#include "analysis/measure/cached_sound.hpp"
#include "analysis/measure/cleared_sound.hpp"
#include "analysis/measure/recording.hpp"
#include "clients/cli/command_result.hpp"

namespace syrinx {

/// The comment in a sound file that `surrogate` wrote.
inline constexpr const char* surrogate_mark =
    "Surrogate pressure and EMG, made up from a song by Syrinx";

/// The song in a recording: within a band, and cleared of a background that is loud.
class HeardSong {
 public:
  /// Adds its flaws to the report. Throws BadInput if it is silent, or holds no song.
  HeardSong(const Path& path, const Excerpt& excerpt, const std::optional<Band>& band,
            Report& report, const Progress& progress = {},
            RoughPitch rough = RoughPitch::likeliest);

  [[nodiscard]] SoundReader& sound() { return *sound_; }

  Recording recording;
  Analysis analysis;
  bool is_cleared = false;

 private:
  std::unique_ptr<ClearedSound> cleared_;
  std::unique_ptr<CachedSound> sound_;
};

}  // namespace syrinx
