// The gains, corrected by singing the copy and listening to it.
#pragma once

#include <vector>

#include "analysis/measure/analysis.hpp"

namespace syrinx {

/// The power that the song has at this millisecond, less its background's.
float song_power(const Analysis& analysis, std::int64_t ms);

/// Makes a high note's gain follow its quick swells, which the envelope smooths over.
void add_swells(const Analysis& analysis, Signal& gestures);

/// Scales the gain channels of gestures at 1 kHz until the copy's envelope is the song's. The
/// largest is always left at 1.
class LoudnessFit {
 public:
  /// Both must outlive it. The gestures may gain other channels meanwhile.
  LoudnessFit(const Analysis& analysis, Signal& gestures);

  /// The copy is what the gestures sing now, at `listening_db`.
  void correct(SoundReader& copy);
  /// Where the song is pulsed, makes the gains follow its single pulses, which the envelope smooths
  /// over.
  void add_pulses();
  /// What gives the song's level, or else a peak of −6 dBFS. The copy is as for `correct`.
  [[nodiscard]] double gain_db(SoundReader& copy) const;

 private:
  /// The most that the peak can now be, from each millisecond on.
  [[nodiscard]] std::vector<float> later_peaks() const;

  const Analysis& analysis_;
  Signal& gestures_;
  float level_;
  std::vector<float> heard_gains_, heard_peaks_;  ///< Of the last copy, by the millisecond.
};

}  // namespace syrinx
