#include "server/control/live_session.hpp"

#include <tuple>

#include "protocol/bad_input.hpp"

namespace syrinx {
namespace {

StreamClock::Delay delay_in(const VoiceSettings& settings) {
  return {settings.stream_delay_ms / 1000, settings.stream_delay_from > 0};
}

}  // namespace

LiveSession::LiveSession(LiveEngine& engine, ScheduledSettings& settings, const Gesture& held)
    : engine_(engine),
      settings_(settings),
      tuned_(settings.now()),
      transducer_(tuned_.sensing(), held) {}

bool LiveSession::open(Slot slot, Experiment* experiment, bool recorded) {
  is_open_ = engine_.submit(
      {slot, engine_.storage(slot).open({settings_.now(), experiment, recorded, held()})});
  slot_ = slot;
  plays_sound_ = experiment != nullptr;
  opening_ = engine_.commands_submitted();
  return is_open_;
}

void LiveSession::close(Frame at) {
  if (closes_at_ && (at != 0 || closes_at_ == 0)) return;
  closes_at_ = at;
  std::ignore = engine_.submit({slot_, command::Close{}, at});  // It always has room.
}

InputFaults LiveSession::hold(const request::Hold& hold, Frame at) {
  Transducer& transducer = transducer_at(at);
  submit(command::Hold{hold.note ? transducer.play(*hold.note, hold.values.front())
                                 : transducer.hold(hold.values)},
         at);
  for (const request::ChannelValue value : hold.values) {
    if (const std::optional<std::size_t> index = shape_index(value.channel))
      submit(command::HoldShape{*index, transducer_.held_shape()[*index]}, at);
  }
  return take_faults();
}

StreamResult LiveSession::stream(const request::Block& block, double time_s, Frame at) {
  const StreamClock::Delay delay = delay_in(settings_.at(at));
  const auto [verdict, placement] = stream_clock_.place(block, time_s, delay, engine_.clock());
  const double delay_s = stream_clock_.delay_s(delay);
  StreamResult result{verdict, placement, delay_s};
  if (!placement) return result;
  Transducer& transducer = transducer_at(placement->start());
  for (auto& gestures : resequencer_.convert(transducer, block.signal, *placement, delay_s))
    result.found_room = result.found_room && engine_.play(slot_, std::move(gestures));
  plays_sound_ = plays_sound_ || settings_->is_direct();
  if ((plays_sound_ || tuned_.is_direct()) && block.signal.layout.has(Channel::sound))
    result.found_room = result.found_room &&
                        engine_.play(slot_, std::make_unique<InputBlock>(block.signal, *placement));
  result.faults = take_faults();
  return result;
}

double LiveSession::stream_delay_s() const {
  return stream_clock_.delay_s(delay_in(settings_.now()));
}

void LiveSession::change(Assignment change, Frame at) {
  if (const auto lend = engine_.storage(slot_).lend_for(change)) submit(*lend);
  const Frame present = engine_.frames_rendered();
  if (at <= present) at = 0;
  submit(command::Change{change}, at);
  settings_.expect(change, at, present);
}

void LiveSession::sing(const command::Sing& sing, Frame at) {
  if (const std::optional<GesturePatch> end = transducer_.end_notes())
    submit(command::Hold{*end}, at);
  submit(sing, at);
}

bool LiveSession::feed_subscribers(bool on) {
  if (is_open_ && on != subscribed_ && engine_.submit({slot_, command::Subscribe{on}}))
    subscribed_ = on;
  return subscribed_ == on;
}

bool LiveSession::watch(bool on) {
  if (is_open_ && on != watched_ && engine_.submit({slot_, command::Watch{on}})) watched_ = on;
  return watched_ == on;
}

bool LiveSession::start_with_trials(const LiveSession& started) {
  if (started_opening_ != started.opening_ && engine_.submit({slot_, command::Link{started.slot_}}))
    started_opening_ = started.opening_;
  return started_opening_ == started.opening_;
}

void LiveSession::refuse_as_too_fast() {
  throw BadInput("the engine's queue is full: expected messages no faster than they can be played");
}

void LiveSession::submit(const decltype(Command::action)& action, Frame at) {
  if (!engine_.submit({slot_, action, at})) refuse_as_too_fast();
}

/// An input is converted ahead of its time, with the settings that it will be heard with.
Transducer& LiveSession::transducer_at(Frame frame) {
  if (const VoiceSettings wanted = settings_.at(frame); wanted != tuned_) {
    tuned_ = wanted;
    transducer_.tune(tuned_.sensing());
  }
  return transducer_;
}

}  // namespace syrinx
