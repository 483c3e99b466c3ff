// From pressure, EMG and sound to gestures, a frame at a time. It is causal, and real-time safe
// once `measure_tables` has been called.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "server/gesture/loudness_follower.hpp"
#include "server/gesture/muscle_follower.hpp"
#include "server/gesture/physiology.hpp"
#include "server/gesture/prosthesis.hpp"
#include "server/gesture/sound_gate.hpp"
#include "server/gesture/sound_transducer.hpp"

namespace syrinx {

/// The models' tables take a moment to measure. This does it now, and not at first use.
void measure_tables();

/// Gestures are slow, so raw input gives one for every so many frames: 4000 to 8000 a second.
Position hop_at(double rate);

class RawTransducer {
 public:
  RawTransducer(const Sensing& sensing, double rate);

  void tune(const Sensing& sensing);
  /// Positions must rise, and may skip. There is a gesture at each that is a multiple of the hop.
  std::optional<Gesture> operator()(const Reading& reading, Position position, Clamp& clamp);
  /// A quicker way, for a microphone alone: every frame is heard, and a gesture taken after each
  /// hop's.
  void hear(std::span<const float> sound, Clamp& clamp);
  Gesture gesture_of_sound(Clamp& clamp);

  [[nodiscard]] double rate() const { return rate_; }
  /// For a reading of sound alone. Null unless the copy follows its timbre.
  [[nodiscard]] const TractShape* shape() const { return sound_.shape(); }
  [[nodiscard]] bool sings_motif() const { return prosthesis_.sings(); }
  [[nodiscard]] Position hop() const { return hop_; }
  /// Empty unless an electrode has failed. The text is static.
  [[nodiscard]] std::string_view electrode_warning() const;

 private:
  static constexpr std::size_t most_lead_hops = 512;

  Gesture gesture_of(Reading reading, Clamp& clamp);
  [[nodiscard]] double loudness_share(const Reading& reading, const Cues& cues) const;

  Sensing sensing_;
  double rate_;
  Position hop_;
  double hop_s_;
  std::optional<Position> expected_;

  std::array<MuscleFollower, source_count> muscles_;
  std::array<std::array<float, most_lead_hops>, source_count> activities_{};  ///< Rings, by hop.
  std::size_t hops_ = 0;
  SoundGate gate_;
  Physiology physiology_;
  LoudnessFollower loudness_;
  SoundTransducer sound_;
  Prosthesis prosthesis_;
};

}  // namespace syrinx
