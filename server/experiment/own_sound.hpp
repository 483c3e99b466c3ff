// What a voice's own loudspeaker adds to its microphone at each moment.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "server/dsp/filters.hpp"
#include "server/dsp/gesture.hpp"

namespace syrinx {

inline constexpr double longest_loop_ms = 250;
/// Until it is measured, noise is taken to need this long to come back and die away.
inline constexpr double presumed_loop_ms = 20;

/// The way from a voice's output back to its `sound`.
struct Loop {
  bool operator==(const Loop&) const = default;

  double ms = 0;
  double slack_ms = 0;    ///< By which that may be out.
  double power_gain = 0;  ///< 0 if the microphone does not hear the loudspeaker.
};

/// What a voice is playing.
struct Playing {
  bool noise = false;
  bool stimulus = false;
  bool shifts = false;
  double late_ms = 0;       ///< By which its copy of the bird is held back.
  double started_peak = 0;  ///< Of the voice that its trials start.
};

/// Our sound in the microphone, at present.
struct Overlay {
  bool masks = false;           ///< It is loud enough to spoil a measure of the bird.
  bool masks_as_song = false;   ///< And it could pass for a syllable, as noise could not.
  bool drowns = false;          ///< The bird could sing under it unheard.
  bool explains_level = false;  ///< The microphone has little more than it.
  bool explains_onset = false;  ///< Nor has it enough more to take a new sound for the bird's.
  bool explains_song = false;   ///< A syllable that is recognised now may be one that we played.
  /// It is fading from a sound that has not grown, and so began under it.
  bool uncovers = false;
};

/// It expects what was played to come back after the loop's delay, at the loop's gain, and to die
/// away. Until the loop is known, it goes by the time alone. Real-time safe.
class OwnSound {
 public:
  explicit OwnSound(double rate);

  void restart();
  void set_loop(const Loop& loop) { loop_ = loop; }
  /// At each tick, with whether the bird is heard singing.
  void follow(const Playing& playing, bool bird_sings);
  /// Of every frame, in order.
  void add(std::span<const float> played, std::span<const float> heard);

  [[nodiscard]] const Overlay& overlay() const { return overlay_; }

 private:
  /// The mean squares of all that is played, of what spoils a measure, and of what is like song.
  struct Powers {
    float all = 0, masking = 0, song = 0;
  };
  static constexpr std::size_t kept_hops = 512, smoothing_hops = 4;

  void end_hop();
  void expect(const Loop& loop);
  void judge_by_time();

  double hop_ms_;
  std::size_t hop_frames_;
  Highpass rumble_;
  std::optional<Loop> loop_;
  Playing playing_;
  bool bird_sings_ = false, has_microphone_ = false;

  std::size_t hops_ = 0, frames_in_hop_ = 0;
  std::array<float, smoothing_hops> played_sums_{}, heard_sums_{};
  std::array<Powers, kept_hops> played_{};
  std::array<float, 12> heard_{};  ///< The newest first.
  Powers tail_;
  float bird_power_ = 0, bird_hops_ = 0;
  double since_noise_ms_ = INFINITY, since_song_ms_ = INFINITY;
  Overlay overlay_;
};

}  // namespace syrinx
