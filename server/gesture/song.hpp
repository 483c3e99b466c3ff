// A song: syllables, one after another, and the organ that they were written for.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "protocol/requests.hpp"
#include "server/gesture/generator.hpp"
#include "server/gesture/score.hpp"
#include "server/gesture/sensing.hpp"

namespace syrinx {

inline constexpr double longest_song_s = 300;

struct Syllable {
  Signal gestures;
  /// Whose `p` and `k` those are, if it has them.
  Model home = Model::normal_form;
};

/// Its pitch is a parabola through three values, at its start, middle and end.
struct SungNote {
  int ms;
  std::array<double, 3> hz;
  double gain = 1;
  double vibrato = 0;      ///< Depth, as a share of the pitch.
  double second_side = 0;  ///< The other source's pitch as a multiple of this one's, or 0.
};

// These throw BadInput for one that lasts longer than a song may.
Syllable syllable_of(const SungNote& note);
/// With its repeats and gaps.
Syllable syllable_of(Pattern pattern, const Motor& motor);
/// So many times, each followed by a silence.
Syllable repeated(const Syllable& syllable, std::size_t times, double gap_ms);

struct Song {
  /// For a voice that senses so. Syllables keep their channels if all have the same, and that voice
  /// can read them. Otherwise all become that voice's own, as they do if it is not played as it is
  /// written. Throws BadInput if that would never end.
  [[nodiscard]] Signal gestures(const Sensing& sensing, const SongControls& controls = {}) const;

  /// The second voice is that of `towards`.
  [[nodiscard]] Score score(const Sensing& sensing, const Sensing& other) const;

  std::vector<request::Set> voice;  ///< With its preset first.

  double lead_ms = 0;                                     ///< The silence ahead of it.
  std::vector<std::shared_ptr<const Syllable>> sequence;  ///< Not empty.
  double gain = 1;
  std::shared_ptr<const Song> towards{};  ///< The song that it morphs into, or null.
};

}  // namespace syrinx
