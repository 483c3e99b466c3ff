// A voice's `sound` channel as its own source: the bird's real voice, shifted and scaled.
#pragma once

#include <span>
#include <utility>

#include "server/dsp/howl_detector.hpp"
#include "server/dsp/microphone_guard.hpp"
#include "server/dsp/pitch_shifter.hpp"
#include "server/dsp/voice_bank.hpp"
#include "server/engine/command.hpp"
#include "server/engine/loop_tap.hpp"
#include "server/engine/streamed_sound.hpp"

namespace syrinx {

/// It is made off the engine's thread, and lent. All but the constructor is real-time safe.
class DirectSource {
 public:
  /// A replay needs this much of the input ahead of any stretch of output: the longest delay, and a
  /// time in which the shifter is sure to have been recentred.
  static constexpr double memory_s = 1;

  /// `at_opening` says that it is there from the voice's first frame.
  DirectSource(Slot slot, double rate, EngineSink& sink, const VoiceSetup& setup, bool at_opening);

  void play(InputBlock* block) { stream_.insert(block); }
  void give_back_blocks() { stream_.give_back_blocks(); }
  /// The input from that frame on, in place of any stream. It is borrowed until it has been mixed.
  void supply(std::span<const float> samples, Frame first);

  [[nodiscard]] Frame next_tick(Frame now) const { return (now / hop_frames_ + 1) * hop_frames_; }
  [[nodiscard]] bool ticks_at(Frame now) const { return now % hop_frames_ == 0; }
  /// Whenever it `ticks_at` a frame. `full_level` is as for HowlDetector.
  std::optional<HowlStage> tick(bool bird_sings, double full_level, Frame now);
  /// Crossfades the model's sound, of at most a tile, with its own, as the alteration says.
  /// Returns its input, which is valid until the next call.
  std::span<const float> mix_into(std::span<float> sound, Frame first,
                                  const AlterationRamp& alteration, const VoiceSettings& settings);
  /// In place of that, for a voice that plays none of its input.
  void listen(std::size_t frames, Frame first);
  /// After either, with what the voice then played. Returns the microphone's samples as they came.
  std::span<const float> tap_loop(std::span<const float> played, Frame first);
  /// Whether its microphone is taken for broken.
  [[nodiscard]] bool is_silenced() const { return guard_.fault() == MicrophoneFault::noise; }

 private:
  struct Controls {
    explicit Controls(const Alteration& alteration);

    double ratio;
    float gain, share;
  };

  void take_input(std::span<float> input, Frame first, const VoiceSettings& settings);
  void guard(std::span<float> input, Frame first);
  [[nodiscard]] std::span<const float> supplied_from(Frame first) const;
  void aim_delay(double wanted_ms, double resampling_frames, Frame now);

  Slot slot_;
  double rate_;
  EngineSink* sink_;
  bool recorded_, is_replay_, fades_in_;
  Frame hop_frames_;

  Tile microphone_{}, input_{};
  bool is_resampled_ = false;
  std::array<double, tile_frames> resampling_frames_{};  ///< By which each of those then is late.
  MicrophoneGuard guard_;
  LoopTap tap_;
  StreamedSound stream_;
  std::span<const float> supplied_;
  Frame supplied_first_ = 0;
  std::optional<Easing> fade_in_;

  SampleHistory waiting_;  ///< For `direct_delay_ms`.
  std::size_t wait_frames_ = 0, old_wait_frames_ = 0;
  Easing wait_crossfade_;
  std::pair<double, double> aimed_{-1, -1};

  PitchShifter shifter_;
  HowlDetector howl_;
  Frame ticked_at_ = -1;
  Alteration settled_;
  Controls controls_{settled_};
};

}  // namespace syrinx
