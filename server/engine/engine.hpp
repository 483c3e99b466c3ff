// The synthesizer: commands in, sound out. It has no thread, clock, socket or log of its own.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "protocol/limits.hpp"
#include "server/dsp/limiter.hpp"
#include "server/dsp/voice_bank.hpp"
#include "server/engine/card_input.hpp"
#include "server/engine/command_schedule.hpp"
#include "server/engine/engine_voice.hpp"

namespace syrinx {

struct EngineFormat {
  int rate = default_output_rate;
  std::size_t voices = 1;
  std::size_t channels = 0;
  double ceiling_db = -3;     ///< For each channel's sum of voices.
  std::size_t scheduled = 0;  ///< How many commands can wait for their frame.
  std::size_t inputs = 0;
  Frame first_frame = 0;
};

/// The ways by which a voice's sound can reach an ear.
struct Outlets {
  bool operator==(const Outlets&) const = default;

  bool card = true;
  bool subscribers = true;
};

/// All but the constructor is real-time safe. One thread at a time may use it.
class Engine {
 public:
  Engine(const EngineFormat& format, EngineSink& sink,
         const Kernels& kernels = supported_kernels().front());

  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() = default;

  void submit(const Command& command);
  /// `speakers` takes `frames` interleaved frames of the format's channels, and `inputs` has as
  /// many of its inputs.
  void render(std::size_t frames, std::span<float> speakers = {},
              std::span<const float> inputs = {});
  void set_outlets(Outlets outlets);
  /// Retires every block that is still borrowed.
  void give_back_blocks();

  /// Ahead of its limiter.
  [[nodiscard]] float level(Slot slot) const {
    if (plain_buses_[slot] != nullptr) return bank_.peak(slot);
    return slot % group_lanes < bank_.width(slot / group_lanes) ? voices_[slot].level() : 0;
  }
  /// The next frame to be rendered.
  [[nodiscard]] Frame now() const { return now_; }

 private:
  void obey(const Command& command);
  std::size_t start_linked_voices(std::size_t frames);
  std::size_t book_holds(std::size_t frames);
  void wake(Slot slot, Frame turn);
  void play_block(Slot slot, InputBlock* block);
  void close(Slot slot);
  void route_inputs(Slot slot);
  void convert_inputs(std::span<const float> inputs);
  bool render_group(std::size_t group, std::size_t frames);
  [[nodiscard]] Unheard outlet_of(const EngineVoice& voice) const;
  void tell_outlet(Slot slot, Frame now);
  void tick(Slot slot, Frame now);
  Frame tick_group(std::size_t group, Frame now, Frame end);
  void integrate(std::size_t group, Frame first, Frame end);
  void deliver_group(std::size_t group, bool whole, std::size_t frames,
                     std::span<const float> inputs);
  void deliver(Slot slot, const Tile& sound, std::size_t frames, std::span<const float> inputs);
  void pulse(const Experiment& experiment, std::size_t frames);
  void show_cue(const Context& context, std::size_t frames);
  void mix_down(std::size_t frames, std::span<float> speakers);

  VoiceBank bank_;
  EngineSink& sink_;
  std::vector<EngineVoice> voices_;
  std::vector<Frame> turns_at_, ticks_at_;  ///< Each voice's next, packed for a fast scan.
  /// For a plain voice its bus, and else null. A great many voices do not fit the cache.
  std::vector<Tile*> plain_buses_;
  CommandSchedule schedule_;
  std::vector<std::pair<Slot, Slot>> links_;  ///< From a voice, to the one that its trials start.
  std::size_t input_channels_;
  std::vector<CardInput> inputs_;  ///< One a slot, if the card has any.
  std::vector<Slot> connected_;
  std::vector<Tile> buses_;
  std::vector<Limiter> limiters_;
  Outlets outlets_;
  double rate_;
  Frame now_;
  std::array<Tile, group_lanes> sounds_{};  ///< Of the group in progress.
};

}  // namespace syrinx
