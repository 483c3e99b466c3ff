// Sends a voice's sound and its microphone's, side by side, to where their loop is measured.
#pragma once

#include <algorithm>
#include <span>

#include "server/dsp/quad.hpp"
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
    if (input_delay > 0) {
      played_.push(played);
      played = played_.last(played.size(), std::min(input_delay, longest_input_delay));
    }
    has_microphone_ = has_microphone_ || peak_of(heard) > 0;
    for (std::size_t done = 0; done < played.size();) {
      const std::size_t place = (static_cast<std::size_t>(first) + done) % frames_at_once;
      const std::size_t count = std::min(played.size() - done, frames_at_once - place);
      for (std::size_t i = 0; i < count; ++i) {
        pairs_[2 * (place + i)] = played[done + i];
        pairs_[2 * (place + i) + 1] = heard[done + i];
      }
      done += count;
      if (place + count == frames_at_once && has_microphone_)
        sink_->on_audio(slot_, Feed::loop, first + static_cast<Frame>(done - frames_at_once),
                        pairs_);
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
