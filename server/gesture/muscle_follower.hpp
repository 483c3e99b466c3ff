// All that a voice makes of one EMG channel: its activity at the calibrated gain, what its past
// foretells, and whether it can be trusted. Real-time safe.
#pragma once

#include <cstdint>

#include "server/gesture/electrode_check.hpp"
#include "server/gesture/millisecond_means.hpp"
#include "server/gesture/muscle.hpp"
#include "server/gesture/muscle_level.hpp"

namespace syrinx {

enum class ElectrodeFault : std::uint8_t { none, stuck, humming, steady };

/// What a muscle's past says of its side.
struct MuscleCue {
  double loudness = 0;
  double hz = 0;  ///< 0 unless the pitch is to come from the history.
  bool is_faulty = false;
};

class MuscleFollower {
 public:
  MuscleFollower(std::size_t side, double rate)
      : side_(side), rate_(rate), electrode_(rate), means_(1 / rate) {}

  void tune(const Sensing& sensing) { muscle_.tune(sensing, rate_); }
  void skip(Position frames) { muscle_.skip(frames); }
  /// Returns the activity v.
  double operator()(double emg, const Sensing& sensing);
  /// Pressure or a microphone says that the bird sings, and it is this side's turn or the other's.
  void note_song(double seconds, bool is_own_turn);

  [[nodiscard]] const MuscleCue& cue() const { return cue_; }
  /// The last fault that was worth a warning. It is kept when the electrode recovers.
  [[nodiscard]] ElectrodeFault warning(const Sensing& sensing) const;

 private:
  void add_millisecond(double rectified, const Sensing& sensing);
  void note_strength(double strength, bool is_strong);
  [[nodiscard]] bool is_steady() const;
  [[nodiscard]] ElectrodeFault present_fault() const;

  std::size_t side_;
  double rate_;
  Muscle muscle_;
  ElectrodeCheck electrode_;
  MillisecondMeans means_;
  MuscleLevel level_;
  MuscleHistory history_;
  MuscleCue cue_;

  std::size_t heard_ms_ = 0, faulty_ms_ = 0;
  std::optional<std::size_t> contracted_ms_;  ///< When it last did.
  double missed_song_s_ = 0;                  ///< Since then.
  double steady_low_ = 0, steady_high_ = 0;   ///< What its strength has kept between.
  std::size_t steady_ms_ = 0;
  ElectrodeFault fault_ = ElectrodeFault::none, warning_ = ElectrodeFault::none;
};

}  // namespace syrinx
