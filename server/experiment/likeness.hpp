// How like a kind's own examples a sound is. A network must choose among the answers that it knows,
// and this tells when none of them is right. Real-time safe.
#pragma once

#include <span>

#include "server/experiment/band_analyser.hpp"

namespace syrinx {

inline constexpr std::size_t sketch_columns = 5, most_sketches = 32;
/// A coarse sonogram of 30 ms, the newest column first, as shares of its loudest hop's power.
using Sketch = std::array<SongBands, sketch_columns>;

/// A syllable up to its moment.
class Opening {
 public:
  /// `past` has `detector_past_hops`, the oldest first.
  Opening(std::span<const SongBands> past, double moment_ms);

  [[nodiscard]] const Sketch& sketch() const { return sketch_; }
  [[nodiscard]] float power() const { return power_; }
  /// One less its best correlation with any of at most `most_sketches`, at any pitch that a bird
  /// can learn, and under the same background.
  [[nodiscard]] float unlikeness(std::span<const Sketch> examples) const;

 private:
  std::size_t columns_;
  Sketch sketch_{};
  SongBands background_{};
  float power_ = 0;
};

}  // namespace syrinx
