// How loud a source is at each pitch, once it has been through the tract. Real-time safe, once the
// CycleAtlas has been measured.
#pragma once

#include "server/dsp/gesture.hpp"
#include "server/dsp/tract.hpp"

namespace syrinx {

class Loudness {
 public:
  Loudness(const Voicing& voicing, double rate);

  /// The pitch of this gesture, at the voicing's γ.
  [[nodiscard]] double hz(double alpha, double beta) const;
  /// The RMS of the output at a gain of 1, for a note of that pitch. With a `shift`, γ is
  /// multiplied by that, and so is the pitch.
  [[nodiscard]] double rms(double hz, double alpha = singing_alpha, double shift = 1) const;

 private:
  Tract tract_;
  double rate_;
  double gamma_;
  bool of_displacement_;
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
