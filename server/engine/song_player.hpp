// Steps through a song or a generator, a millisecond at a time. Real-time safe.
#pragma once

#include <optional>

#include "server/engine/input_block.hpp"
#include "server/engine/settings.hpp"
#include "server/gesture/score.hpp"
#include "server/gesture/translation.hpp"

namespace syrinx {

class SongPlayer {
 public:
  /// The score, if there is one, takes the generator's place, and must outlive this.
  SongPlayer(Pattern pattern, const Score* score, const Motor& motor, Frame now, double rate)
      : generator_(pattern, motor), mapping_{0, static_cast<double>(now), rate, generator_rate} {
    if (score != nullptr) cursor_.emplace(*score);
  }

  /// For that voice's model; or nothing, at the end.
  std::optional<Gesture> next(const VoiceSettings& voice) {
    const auto model = static_cast<Model>(voice.model);
    ++steps_;
    if (cursor_) {
      const std::optional<Posture> posture = cursor_->next(voice.song_controls());
      if (!posture) return std::nullopt;
      if (cursor_->score().shapes_tract) shape_ = posture->shape;
      return translated(posture->gesture, cursor_->score().model, model);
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
  /// That of the last gesture, if its song moves the tract.
  [[nodiscard]] const std::optional<TractShape>& shape() const { return shape_; }

 private:
  std::optional<ScoreCursor> cursor_;
  std::optional<TractShape> shape_;
  Generator generator_;
  FrameMapping mapping_;
  Position steps_ = 0;
};

}  // namespace syrinx
