// A voice on the sound card's clock, as the network thread drives it.
#pragma once

#include <optional>
#include <tuple>

#include "server/control/resequencer.hpp"
#include "server/control/scheduled_settings.hpp"
#include "server/control/stream_clock.hpp"
#include "server/engine/live_engine.hpp"

namespace syrinx {

/// What the transducer found wrong with an input.
struct InputFaults {
  std::uint64_t clamps = 0;
  std::string_view advice;
};

struct StreamResult {
  StreamClock::Verdict verdict;
  std::optional<Placement> placement;  ///< Empty if the block was dropped.
  double delay_s;
  InputFaults faults{};
  bool found_room = true;
};

/// It turns requests into commands for one slot of the engine. A frame of 0 means now. Each command
/// needs it to be open, and throws BadInput if the engine's queue is full.
class LiveSession {
 public:
  LiveSession(LiveEngine& engine, ScheduledSettings& settings, const Gesture& held);

  /// False if the engine has no room.
  [[nodiscard]] bool open(Slot slot, Experiment* experiment, bool recorded);
  [[nodiscard]] bool is_open() const { return is_open_; }
  [[nodiscard]] Slot slot() const { return slot_; }
  /// A later call counts only if it is for now, and the first was not.
  void close(Frame at);

  InputFaults hold(const request::Hold& hold, Frame at);
  StreamResult stream(const request::Block& block, double time_s, Frame at);
  void change(Assignment change, Frame at);
  void sing(const command::Sing& sing, Frame at);
  void trigger(Frame at) { submit(command::Trigger{}, at); }
  void cue(std::optional<std::size_t> context, Frame at) { submit(command::Cue{context}, at); }
  /// If the engine has no room, the next reading will do.
  void set_loop(const Loop& loop) { std::ignore = engine_.submit({slot_, command::SetLoop{loop}}); }

  // These tell the engine only of a change. They return false if it has no room, for another try.
  bool feed_subscribers(bool on);
  bool watch(bool on);
  bool start_with_trials(const LiveSession& started);

  /// The highest since the last call.
  float take_level() { return is_open_ ? engine_.take_level(slot_) : 0; }
  [[nodiscard]] Gesture held() const { return transducer_.held(); }
  [[nodiscard]] const StreamClock& stream_clock() const { return stream_clock_; }
  [[nodiscard]] double stream_delay_s() const;

  [[noreturn]] static void refuse_as_too_fast();

 private:
  void submit(const decltype(Command::action)& action, Frame at = 0);
  Transducer& transducer_at(Frame frame);
  InputFaults take_faults() { return {transducer_.take_clamps(), transducer_.advice()}; }

  LiveEngine& engine_;
  ScheduledSettings& settings_;
  bool is_open_ = false;
  bool plays_sound_ = false;  ///< Whether the engine takes its `sound` as samples.
  Slot slot_ = 0;
  std::uint64_t opening_ = 0;  ///< Tells this use of the slot from every other.
  VoiceSettings tuned_;
  Transducer transducer_;
  Resequencer resequencer_;
  StreamClock stream_clock_;

  // What the engine has been told.
  bool subscribed_ = false, watched_ = false;
  std::uint64_t started_opening_ = 0;
  std::optional<Frame> closes_at_;
};

}  // namespace syrinx
