// What is done to a voice's finished sound: a delay, a cut against feedback, masking noise, a
// stimulus, and the ceiling again. Real-time safe.
#pragma once

#include <optional>
#include <span>

#include "server/dsp/limiter.hpp"
#include "server/engine/settings.hpp"
#include "server/experiment/alteration.hpp"

namespace syrinx {

/// The samples that a voice must be lent before it can be delayed.
std::size_t delay_line_size(double rate);

/// It costs nothing, and changes no bit, until it is first asked for something.
class OutputChain {
 public:
  /// As for VoiceSetup::sound_edition.
  OutputChain(double rate, int edition)
      : is_first_edition_(edition == 0), rate_(rate), limiter_(1, rate, edition > 0) {}

  void lend(std::span<float> line) { line_ = line; }
  /// From now on the sound is kept, so that a later delay has a past to play.
  void keep_past(Frame now, Frame fade_frames);
  void aim(const AlterationRamp& alteration, const VoiceSettings& settings, Frame now);
  /// For a sound that has not been through the bank's limiter.
  void use() { in_use_ = true; }
  /// Scales the voice, but not the noise or a stimulus.
  void cut(double gain, Frame now);
  /// The samples are borrowed until they have been played.
  void play(std::span<const float> stimulus, float gain, Frame now);
  void cut_stimulus(Frame now);
  void fade_out(Frame now, Frame frames) { closing_ = {now, frames}; }

  [[nodiscard]] bool in_use() const { return in_use_; }
  [[nodiscard]] float peak() const { return limiter_.peak(); }
  void process(std::span<float> sound, Frame first);

 private:
  float delayed(float sample, Frame frame);
  [[nodiscard]] float noise(Frame frame) const;

  bool in_use_ = false, is_first_edition_;
  double rate_;
  Limiter limiter_;
  std::optional<Easing> closing_;

  std::span<float> line_;
  std::optional<Easing> kept_since_;
  Frame old_delay_ = 0, delay_ = 0, wanted_delay_ = 0;
  Easing crossfade_;
  Frame ramp_frames_ = 0;

  double old_cut_ = 1, cut_ = 1;
  Easing cut_easing_;

  std::span<const float> stimulus_;
  float stimulus_gain_ = 0;
  Frame stimulus_began_ = 0;
  std::optional<Easing> stimulus_fade_;

  double old_mask_ = 0, mask_ = 0;
  Easing mask_easing_;
  Frame bursts_since_ = 0, burst_frames_ = 0, pause_frames_ = 0;
};

}  // namespace syrinx
