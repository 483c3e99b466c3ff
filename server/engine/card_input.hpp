// The sound card's own inputs as one voice's gestures. They are converted in the callback that
// brings them, so the engine adds no block of delay.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <utility>

#include "server/dsp/voice_bank.hpp"
#include "server/engine/engine_sink.hpp"
#include "server/engine/input_block.hpp"
#include "server/engine/settings.hpp"

namespace syrinx {

/// All but the constructor is real-time safe.
class CardInput {
 public:
  /// `channels` is how many the card has open.
  CardInput(int rate, std::size_t channels);

  /// It starts afresh if the settings name other inputs than before.
  void tune(const VoiceSettings& settings);
  void disconnect() { routes_ = {}; }
  [[nodiscard]] bool connected() const { return routes_ != Routes{}; }

  /// Takes up to a tile of interleaved frames. The block, if there is one, is good until the next
  /// but one, by when it has been played.
  InputBlock* convert(std::span<const float> frames, Frame first);
  [[nodiscard]] Feed feed() const { return has_physiology() ? Feed::card_input : Feed::card_sound; }
  /// What it last converted, as that feed has it, with 0 for the channels that it lacks.
  [[nodiscard]] std::span<const float> heard() const {
    return std::span(heard_).first(heard_size_);
  }
  /// Its `sound` channel alone. Empty if it has none.
  [[nodiscard]] std::span<const float> sound() const {
    return std::span(sound_).first(sound_size_);
  }
  std::uint64_t take_clamps() { return clamp_.take_count(); }
  /// Once for each change. Its text is static, and empty unless an electrode has failed.
  std::optional<std::string_view> take_electrode_warning() {
    const std::string_view warning = transducer_.electrode_warning();
    if (std::exchange(told_warning_, warning).data() == warning.data()) return std::nullopt;
    return warning;
  }

 private:
  using Routes = std::array<int, raw_channels.size()>;

  [[nodiscard]] bool has_physiology() const { return routes_[0] + routes_[1] + routes_[2] > 0; }
  void convert_frames(std::span<const float> frames, Frame first);
  void convert_sound(std::span<const float> frames, Frame first);
  void add_hop(const Gesture& gesture, Frame frame);

  int rate_;
  std::size_t channels_;
  Routes routes_{};
  RawTransducer transducer_;
  Clamp clamp_;
  std::string_view told_warning_;
  std::array<float, tile_frames * raw_channels.size()> heard_{};
  Tile sound_{};
  std::size_t heard_size_ = 0, sound_size_ = 0;
  std::array<InputBlock, 2> blocks_;
  std::size_t spare_ = 0;
  Gesture last_gesture_{};
};

/// The channels of a feed that the card gave, if it has any. Not real-time safe.
std::optional<Signal> wired_channels(Feed feed, std::span<const float> frames,
                                     const VoiceSettings& settings, int rate);

}  // namespace syrinx
