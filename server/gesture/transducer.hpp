// Channels in, gestures out: checked, clamped, and on the sender's own clock.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "protocol/channels.hpp"
#include "protocol/requests.hpp"
#include "server/dsp/gesture.hpp"
#include "server/gesture/note_player.hpp"
#include "server/gesture/raw_transducer.hpp"

namespace syrinx {

/// What is held before any message changes it.
inline constexpr Gesture first_held{resting_alpha, resting_beta, 1, resting_alpha, resting_beta, 1};

/// A change to part of a held gesture.
struct GesturePatch {
  std::array<std::optional<float>, control::count> controls;
  std::array<std::optional<bool>, source_count> driven;  ///< A source that is not is silent.
  float least_glide_ms = 0;
};

/// Gestures for every `stride`th of a sender's frames, from `first` on.
struct GestureRun {
  Position first = 0;
  Position stride = 1;
  std::vector<Gesture> gestures;
  std::vector<std::pair<Position, bool>> motif_turns{};  ///< Where a prosthesis starts, or stops.
  std::vector<TractShape> shapes{};  ///< One for each gesture; or none, for the held one.
};

/// One voice's way in. Its output does not depend on how the input is cut into blocks.
class Transducer {
 public:
  explicit Transducer(const Sensing& sensing, const Gesture& held = first_held)
      : sensing_(sensing), held_(held) {}

  void tune(const Sensing& sensing);
  /// `first` is the block's position. Raw channels pass through filters, so their blocks must come
  /// in order. One that is shorter than a hop may give no gesture.
  GestureRun convert(const Signal& signal, Position first = 0);
  /// Forgets the raw channels' past, for a sender that starts again.
  void restart() { raw_.reset(); }
  /// A held gain, noise, cavity or pressure also serves for later streams that lack that channel.
  /// Held EMG is activity.
  GesturePatch hold(std::span<const request::ChannelValue> values);
  /// `pitch` is the note's own. A held gain scales it.
  GesturePatch play(request::Note note, request::ChannelValue pitch);
  /// For a song that takes over, and must not have a note's gain. Empty if no note has been played.
  std::optional<GesturePatch> end_notes();

  [[nodiscard]] const TractShape& held_shape() const { return held_shape_; }
  /// The gains, noises and cavity that are held, with both sources at rest.
  [[nodiscard]] Gesture held() const;
  /// How many values were outside the stable range since the last call.
  std::uint64_t take_clamps() { return clamp_.take_count(); }
  /// What keeps the last input from singing as it should, if anything does.
  [[nodiscard]] std::string_view advice() const;

  /// Takes the raw channels' past from a copy that was made earlier.
  void rewind_to(const Transducer& earlier) { raw_ = earlier.raw_; }

 private:
  GestureRun convert_raw(const Signal& signal, Position first);
  Gesture with_given_channels(const Gesture& sensed, const Layout& layout, const float* frame);
  void add_shape(const Layout& layout, const float* frame, TractShape shape, GestureRun& run);
  void take_shape(request::ChannelValue input, TractShape& shape);
  void level_note(GesturePatch& patch);
  void take(request::ChannelValue input, GesturePatch& patch);

  Sensing sensing_;
  Clamp clamp_;
  Gesture held_;
  TractShape held_shape_{};
  NotePlayer notes_;
  /// Kept through a pitch of 0, so that a note does not swoop as it dies away.
  std::array<float, source_count> last_betas_{resting_beta, resting_beta};
  /// What `alpha` and `beta` last were. They are the normal form's, whatever the voice's model.
  std::array<Pose, source_count> normal_poses_{
      {{resting_alpha, resting_beta}, {resting_alpha, resting_beta}}};
  bool ignored_own_channels_ = false, waits_for_alpha_ = false;

  std::optional<RawTransducer> raw_;
  Reading held_reading_;
  Physiology held_physiology_;
  Reading last_reading_;
};

/// The messages that would make a new voice hold the same gains, noises and cavity.
std::vector<request::ChannelValue> held_values(const Gesture& held);

/// Empty if a voice can make proper use of these channels.
std::string_view advice_on(const Reading& reading, const Sensing& sensing);

}  // namespace syrinx
