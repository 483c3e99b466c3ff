// How loud a source is at each pitch, once it has been through the tract. Real-time safe, once the
// CycleAtlas has been measured.
#pragma once

#include "server/dsp/tract.hpp"

namespace syrinx {

class Loudness {
 public:
  Loudness(const Voicing& voicing, double rate);

  /// The RMS of the output at a gain of 1 and α = −0.15, for a note that has this pitch at the
  /// voicing's γ. With a `shift`, γ is multiplied by that, and so is the pitch.
  [[nodiscard]] double rms(double hz, double shift = 1) const;

 private:
  Tract tract_;
  double rate_;
  double gamma_;
  bool of_displacement_;
};

}  // namespace syrinx
