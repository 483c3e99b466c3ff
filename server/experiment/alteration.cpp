#include "server/experiment/alteration.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "server/dsp/decibels.hpp"
#include "server/dsp/tract.hpp"

namespace syrinx {
namespace {

using A = Alteration;
using Field = AlterationField;

constexpr std::array fields{
    Field{"shift_cents", "shift_cents", &A::shift_cents, -widest_shift_cents, widest_shift_cents,
          "a pitch shift of {:+g} cents"},
    Field{"delay_ms", "delay_ms", &A::delay_ms, 0, longest_delay_ms, "a delay of {:g} ms"},
    Field{"gain_db", "gain_db", &A::gain_db, -120, 60, "a gain of {:+g} dB"},
    Field{"alpha_offset", "alpha_offset", &A::alpha_offset, -1, 1, "an offset of {:+g} to α"},
    Field{"beta_offset", "beta_offset", &A::beta_offset, -12, 12, "an offset of {:+g} to β"},
    Field{"mute_left", "mute", &A::mute_left, 0, 1, "the left side muted"},
    Field{"mute_right", "mute", &A::mute_right, 0, 1, "the right side muted"},
    Field{"trachea_cm", "trachea_cm", &A::trachea_cm, shortest_trachea_cm, longest_trachea_cm,
          "a change of {:+g} cm to the trachea"},
    Field{"mask_rms", "mask_db", &A::mask_rms, 0, 1, "noise at {:.1f} dBFS RMS", true},
    Field{"direct", "path", &A::direct, 0, 1,
          "a change between the copy and the bird's own sound"}};

}  // namespace

std::span<const AlterationField> alteration_fields() { return fields; }

Alteration operator*(double factor, Alteration alteration) {
  for (const AlterationField& each : fields) alteration.*each.field *= factor;
  return alteration;
}

Alteration operator+(Alteration one, const Alteration& other) {
  for (const AlterationField& each : fields) one.*each.field += other.*each.field;
  return one;
}

Alteration within_range(Alteration alteration) {
  for (const AlterationField& each : fields)
    alteration.*each.field = std::clamp(alteration.*each.field, each.least, each.most);
  return alteration;
}

double direct_gain(const Alteration& alteration) {
  return from_decibels(alteration.gain_db) *
         (1 - std::min(alteration.mute_left, alteration.mute_right));
}

double Easing::at(Frame frame) const {
  if (frame >= ends()) return 1;
  const double share = static_cast<double>(frame - begins + 1) / static_cast<double>(frames + 1);
  return (1 - std::cos(std::numbers::pi * share)) / 2;
}

/// The gain moves in amplitude: in decibels, a rise from silence would all come at its end.
Alteration AlterationRamp::at(Frame frame) const {
  if (frame >= easing.ends()) return to;
  const double share = easing.at(frame);
  Alteration between = from + share * (to + -1 * from);
  if (from.gain_db != to.gain_db)
    between.gain_db =
        20 * std::log10(std::lerp(from_decibels(from.gain_db), from_decibels(to.gain_db), share));
  return between;
}

}  // namespace syrinx
