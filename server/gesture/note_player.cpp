#include "server/gesture/note_player.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/limits.hpp"
#include "server/gesture/loudness.hpp"
#include "server/gesture/pitch_map.hpp"

namespace syrinx {
namespace {

/// −26 dBFS. Low notes are trains of pulses, whose peaks must stay under the ceiling.
constexpr double loudest_rms = 0.05;

/// Any other is a bend, and no key of its own.
bool is_key(float number) { return number == std::floor(number); }

}  // namespace

bool NotePlayer::take(request::Note note) {
  const auto key = static_cast<std::size_t>(note.number);
  const bool is_other_key =
      note_ && note_->number != note.number && is_key(note_->number) && is_key(note.number);
  if (note.velocity > 0) {
    if (is_other_key) replaced_[static_cast<std::size_t>(note_->number)] = true;
    note_ = note;
    return true;
  }
  const bool was_replaced = is_other_key && replaced_[key];
  replaced_[key] = false;
  if (note_ && !was_replaced) note_->velocity = 0;
  return !was_replaced;
}

/// Level goes with the square of the velocity, as General MIDI has it.
double NotePlayer::gain(const Voicing& voicing) const {
  if (!note_ || note_->velocity == 0) return 1;
  const PitchMap& map = PitchMap::instance(voicing.model);
  const double hz =
      std::clamp(note_->hz(), map.lowest_hz(voicing.gamma), map.highest_hz(voicing.gamma));
  const double rms = Loudness(voicing, default_output_rate).rms(hz);
  return rms > 0 ? loudest_rms * std::pow(note_->velocity / 127.0, 2) / rms : 0;
}

}  // namespace syrinx
