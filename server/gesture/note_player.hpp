// Notes on a voice's first source, at a level that does not depend on their pitch.
#pragma once

#include <bitset>
#include <optional>

#include "protocol/requests.hpp"
#include "server/dsp/voicing.hpp"

namespace syrinx {

/// A note rises and falls over at least this long, so that it does not click.
inline constexpr float note_ramp_ms = 8;

class NotePlayer {
 public:
  /// False for the end of a note that a later one has already replaced, as in legato.
  bool take(request::Note note);
  /// Something else moves the source.
  void forget() { *this = {}; }

  [[nodiscard]] bool is_playing() const { return note_.has_value(); }
  /// For the note's pitch as the voice sings it. It is 1 while no note sounds.
  [[nodiscard]] double gain(const Voicing& voicing) const;

 private:
  std::optional<request::Note> note_;
  std::bitset<128> replaced_;
};

}  // namespace syrinx
