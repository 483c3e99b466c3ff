// Finds acoustic feedback from a loudspeaker into the microphone that it plays.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "server/dsp/quad.hpp"
#include "server/dsp/sample_history.hpp"

namespace syrinx {

enum class HowlStage : std::uint8_t {
  suspected,  ///< The voice is to be silenced, to see whether the sound then stops.
  confirmed,  ///< It did stop, so the voice is to come back quieter.
  dismissed,  ///< It went on, and is none of the voice's making.
  lifted  ///< The bird is as loud as what stopped, which may have been a note. The cut is undone.
};

/// Feedback grows until the ceiling, or the input's own limit, holds it. So only sound that stays
/// there is suspect, and then only if it is more even than a bird can sing, or overdrives the
/// voice, or lasts longer than a note. Nor does feedback end by itself, so while notes do, one may
/// overdrive the voice for longer. All but the constructor is real-time safe.
class HowlDetector {
 public:
  static constexpr double hop_s = 0.005;

  explicit HowlDetector(double rate);

  void push(std::span<const float> samples) {
    history_.push(samples);
    peak_ = std::max(peak_, peak_of(samples));
  }

  /// To be called at every hop. An input of `full_level` just reaches the voice's ceiling. With 0,
  /// nothing is suspected.
  std::optional<HowlStage> check(double full_level);

 private:
  [[nodiscard]] bool repeats_itself() const;
  /// Returns the peak of a sound that has just ended by itself, or 0.
  float follow_note(float peak);
  std::optional<HowlStage> verify(float peak);

  double rate_;
  SampleHistory history_;
  float peak_ = 0;
  /// The hops for which the input has been at the ceiling, and far over it, with no break.
  int full_hops_ = 0, overdriven_hops_ = 0;
  /// Rises while it is at the ceiling, and falls faster while it is not.
  int pressure_ = 0;
  bool is_dismissed_ = false;  ///< Until the sound pauses.
  int silenced_hops_ = -1, quiet_hops_ = 0;
  float suspect_peak_ = 0;
  bool is_certain_ = false;  ///< That the suspect is no bird.
  float note_peak_ = 0;
  int pause_hops_ = 0, stable_hops_left_ = 0;
  double stable_level_ = 0;  ///< The `full_level` at which a note last ended.
  float doubted_peak_ = 0;   ///< Of a howl that was cut, and may have been a note.
  bool may_lift_ = true;
  float level_ = 0;  ///< The peak that it has kept to, for so many hops.
  int level_hops_ = 0;
};

}  // namespace syrinx
