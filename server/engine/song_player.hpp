// Steps through a song or a generator, a millisecond at a time. Real-time safe.
#pragma once

#include <optional>

#include "server/engine/input_block.hpp"
#include "server/engine/settings.hpp"
#include "server/gesture/song.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {

class SongPlayer {
 public:
  /// The score, if there is one, takes the generator's place, and must outlive this.
  SongPlayer(Pattern pattern, const Score* score, const Motor& motor, Frame now, double rate)
      : score_(score),
        generator_(pattern, motor),
        mapping_{0, static_cast<double>(now), rate, generator_rate} {}

  /// For that voice's model; or nothing, at the end.
  std::optional<Gesture> next(const VoiceSettings& voice) {
    const auto model = static_cast<Model>(voice.model);
    const auto step = static_cast<std::size_t>(steps_++);
    if (score_ != nullptr) {
      if (step >= score_->gestures.size()) return std::nullopt;
      return translated(score_->gestures[step], score_->model, model);
    }
    const std::optional<Drive> drive = generator_.next(voice.motor());
    if (!drive) return std::nullopt;
    const Model home = home_of(generator_.pattern());
    const Pose pose = translated(drive->pose_in(home), home, model);
    return Gesture{static_cast<float>(pose.alpha),
                   static_cast<float>(pose.beta),
                   1,
                   resting_alpha,
                   resting_beta,
                   0};
  }

  /// When the last gesture is to be reached, and the next one taken.
  [[nodiscard]] Frame due() const { return mapping_.start_of(steps_); }

 private:
  const Score* score_;
  Generator generator_;
  FrameMapping mapping_;
  Position steps_ = 0;
};

}  // namespace syrinx
