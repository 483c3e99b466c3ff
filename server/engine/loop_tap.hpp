// Sends a voice's sound and its microphone's, side by side, to where their loop is measured.
#pragma once

#include <algorithm>
#include <span>

#include "server/dsp/sample_history.hpp"
#include "server/dsp/voice_bank.hpp"
#include "server/engine/engine_sink.hpp"

namespace syrinx {

/// It sends nothing until the microphone has given a sound. All but the constructor is real-time
/// safe.
class LoopTap {
 public:
  LoopTap(Slot slot, EngineSink& sink) : slot_(slot), sink_(&sink) {}

  /// `input_delay` is what the engine itself has added to `heard`, and is no part of the loop.
  void add(std::span<const float> played, std::span<const float> heard, Frame first,
           std::size_t input_delay) {
    played_.push(played);
    played = played_.last(played.size(), std::min(input_delay, longest_input_delay));
    has_microphone_ =
        has_microphone_ || std::ranges::any_of(heard, [](float each) { return each != 0; });
    for (std::size_t i = 0; i < played.size(); ++i) {
      const Frame frame = first + static_cast<Frame>(i);
      const auto place = static_cast<std::size_t>(frame) % frames_at_once;
      pairs_[2 * place] = played[i];
      pairs_[2 * place + 1] = heard[i];
      if (place + 1 == frames_at_once && has_microphone_)
        sink_->on_audio(slot_, Feed::loop, frame - static_cast<Frame>(place), pairs_);
    }
  }

 private:
  static constexpr std::size_t frames_at_once = tile_frames / 2, longest_input_delay = 2047;

  Slot slot_;
  EngineSink* sink_;
  SampleHistory played_{longest_input_delay + tile_frames};
  Tile pairs_{};
  bool has_microphone_ = false;
};

}  // namespace syrinx
