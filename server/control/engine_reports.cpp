// What the live engine says, on its way to subscribers and observers.
#include <fmt/core.h>

#include "server/control/controller.hpp"

namespace syrinx {

void Controller::collect(double now_s) {
  now_s_ = now_s;
  engine_.collect(*this);
  if (const std::uint64_t lost = engine_.overflows().notices;
      lost != std::exchange(lost_notices_, lost))
    log(event::Lost{{}, "events, to a full queue"});
  for (const Slot slot : to_flush_) {
    Voice& voice = registry_.in(slot);
    voice.subscribers.flush(voice.name, rate_, outbox_);
  }
  to_flush_.clear();
}

void Controller::on_audio(Slot slot, Feed feed, Frame first, std::span<const float> samples) {
  Voice& voice = registry_.in(slot);
  if (feed == Feed::loop) {
    voice.loop_meter.add(first, samples);
    read_loop(voice);
    return;
  }
  if (feed != Feed::subscribers) {
    observers_.notify(&VoiceObserver::on_audio, voice, Session::live, feed, first, samples);
    return;
  }
  if (!voice.subscribers.continues_at(first)) voice.subscribers.flush(voice.name, rate_, outbox_);
  voice.subscribers.gather(first, samples);
  to_flush_.push_back(slot);
}

void Controller::on_event(Slot slot, const Event& event) {
  if (std::holds_alternative<event::Xrun>(event.what)) {
    record_.log(event::Xrun{}, event.at);
    return;
  }
  Voice& voice = registry_.in(slot);
  if (const auto* changed = std::get_if<event::Changed>(&event.what)) {
    voice.settings.confirm(changed->assignment);
    follow_settings(voice);
  }
  tell_meter(voice.loop_meter, event);
  observers_.notify(&VoiceObserver::on_event, voice, Session::live, event);
  const auto* trial = std::get_if<event::Trial>(&event.what);
  if (trial != nullptr && trial->acts() && !voice.experiment->config()->start_voice.empty())
    note_started_voice(voice.experiment->config()->start_voice, event.at);
}

void Controller::read_loop(Voice& voice) {
  while (const std::optional<LoopMeter::Reading> reading = voice.loop_meter.next()) {
    if (reading->loop) voice.live.set_loop(*reading->loop);
    if (!reading->trial) continue;
    observers_.notify(&VoiceObserver::on_event, voice, Session::live,
                      Event{reading->at, *reading->trial});
    check_crosstalk(voice, *reading);
  }
}

/// Each trial is looked for in one other cage, by turns, since the search holds up this thread.
void Controller::check_crosstalk(Voice& voice, const LoopMeter::Reading& reading) {
  std::vector<const Voice*> others;
  for (const auto& [name, other] : registry_.voices()) {
    const bool shares_microphone = other->settings->input_sound > 0 &&
                                   other->settings->input_sound == voice.settings->input_sound;
    if (name != voice.name && voice.experiment && other->experiment_in(Session::live) != nullptr &&
        !shares_microphone)
      others.push_back(other.get());
  }
  if (others.empty()) return;
  const Voice& other = *others[voice.crosstalk_checks++ % others.size()];
  if (!other.loop_meter.has_heard(reading.played, reading.played_at)) return;
  voice.experiment->note_crosstalk(other.name);
  if (RunRecorder* run = voice.run(Session::live))
    run->log(event::Crosstalk{{}, other.name}, reading.at);
}

/// The engine has started it already, if it could.
void Controller::note_started_voice(const std::string& name, Frame at) {
  Voice* voice = registry_.find(name);
  const char* obstacle = voice != nullptr ? voice->settings->obstacle_to_starting()
                                          : "it has been stopped, or there is no room for it";
  if (voice == nullptr || obstacle != nullptr) {
    if (!shutting_down_)
      errors_.warn(fmt::format("a trial could not start voice {}: {}", name, obstacle), now_s_);
    return;
  }
  note_input(*voice, "generator", {name, {}, now_s_});
  observers_.notify(&VoiceObserver::on_sing, *voice, "", at);
}

void Controller::on_closed(Slot slot) {
  Voice& voice = registry_.in(slot);
  voice.subscribers.flush(voice.name, rate_, outbox_);
  std::erase(to_flush_, slot);
  registry_.vacate(slot);
}

}  // namespace syrinx
