// How loud a source is at each pitch, once it has been through the tract. Real-time safe, once the
// tables have been measured.
#pragma once

#include "server/dsp/gesture.hpp"
#include "server/dsp/tract.hpp"
#include "server/gesture/normal_form_table.hpp"

namespace syrinx {

// A gain can undo the tract's, so that a voice is as loud as it should be at every pitch. But only
// so far, and only so fast: it would also raise the ringing of the pitch before.
inline constexpr double faintest_source = 0.0048;
inline constexpr double tract_ringing_s = 0.001;

class Loudness {
 public:
  Loudness(const Voicing& voicing, double rate);

  /// The RMS of the output at a gain of 1, for the `pitch` channel's note.
  [[nodiscard]] double rms(double hz) const;
  /// The same for any pose. With a `shift`, γ is multiplied by that, and so is the pitch.
  [[nodiscard]] double rms(Pose pose, double shift = 1) const;
  /// The power of each harmonic of the `pitch` channel's note, in proportion.
  [[nodiscard]] Harmonics harmonic_powers(double hz) const;

 private:
  [[nodiscard]] Harmonics levels_db(double hz) const;
  /// Gives each harmonic's number and power.
  template <class Take>
  void pass_through_tract(const Harmonics& levels, double hz, double shift, Take take) const;
  [[nodiscard]] double of_normal_form(double hz, double alpha, double shift) const;
  [[nodiscard]] double through_tract(const Harmonics& levels, double hz, double shift) const;

  Tract tract_;
  double rate_;
  Voicing voicing_;
};

/// With the cavity where the gesture puts it.
Voicing with_cavity_of(const Gesture& gesture, Voicing voicing);

struct Tone {
  double hz = 0;
  double rms = 0;  ///< Ahead of the voice's gain.
};

/// What the louder source sings, once it has settled; or zeros.
Tone loudest_tone(const Gesture& gesture, const Voicing& voicing, double rate);

}  // namespace syrinx
