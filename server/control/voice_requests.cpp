// What the Controller does for each request.
#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/replies.hpp"
#include "protocol/text.hpp"
#include "server/control/controller.hpp"
#include "server/net/access_list.hpp"

namespace syrinx {
namespace {

[[noreturn]] void refuse_as_too_fast() {
  throw BadInput("the engine's queue is full: expected messages no faster than they can be played");
}

}  // namespace

void Controller::handle(const request::Hold& hold, const RequestContext& call) {
  Voice& voice = voice_to_drive(call.voice);
  const Slot slot = registry_.slot_of(voice);
  submit({slot, command::Hold{voice.transducer.hold(hold.values)}, frame_of(call)});
  note_feeder(voice, "held", call);
  if (!call.timetagged) {
    const CardClock& card = engine_.clock();
    const double period = card.period_s() * card.rate();
    const Frame next =
        std::max(engine_.frames_rendered(),
                 static_cast<Frame>(std::ceil(card.frame_at(call.time_s) / period) * period));
    latencies_.gesture.add(card.time_of(next) - call.time_s);
  }
  for (const request::ChannelValue value : hold.values) {
    if (voice.scope) voice.scope->hold(value);
  }
  if (voice.run) {
    entry::Remark remark{"hold", std::llround(engine_.clock().frame_at(call.time_s))};
    for (const auto [channel, value] : hold.values)
      remark.details.emplace_back(name_of(channel), value);
    voice.run->remark(std::move(remark));
  }
  diagnostics_.note_clamps(voice, voice.run.get(), voice.transducer.take_clamps(), now_s_);
  diagnostics_.note_advice(voice, voice.transducer.advice(), now_s_);
}

void Controller::handle(const request::Stream& block, const RequestContext& call) {
  Voice& voice = voice_to_drive(call.voice);
  const Slot slot = registry_.slot_of(voice);
  const double delay_s = voice.settings.stream_delay_ms / 1000;
  const auto [verdict, placement] =
      voice.stream_clock.place(block, call.time_s, delay_s, engine_.clock());
  diagnostics_.note_verdict(voice, verdict, now_s_);
  note_feeder(voice, "stream", call, &block.signal.layout);
  if (!placement) return;
  const Frame start = placement->mapping.start_of(placement->first);
  latencies_.stream.add(engine_.clock().time_of(start) - call.time_s);
  if (voice.scope && verdict != StreamClock::Verdict::reordered)
    voice.scope->hear(block.signal, start, voice.settings);
  if (voice.run) {
    if (verdict == StreamClock::Verdict::started) {
      voice.run->remark({"take",
                         voice.stream_clock.start_frame(),
                         {{"take", static_cast<double>(placement->take)},
                          {"position", static_cast<double>(placement->first)}}});
    }
    voice.run->hear({placement->take, placement->first, block.signal, false});
  }
  Resequencer::Blocks blocks =
      voice.resequencer.convert(voice.transducer, block.signal, *placement, delay_s);
  diagnostics_.note_clamps(voice, voice.run.get(), voice.transducer.take_clamps(), now_s_);
  diagnostics_.note_advice(voice, voice.transducer.advice(), now_s_);
  for (std::unique_ptr<GestureBlock>& gestures : blocks) {
    if (!engine_.play(slot, std::move(gestures))) refuse_as_too_fast();
  }
}

void Controller::handle(const request::Render& block, const RequestContext& call) {
  Voice& voice = registry_.get_or_create(call.voice);
  note_feeder(voice, "render", call, &block.signal.layout);
  Watcher watcher;
  if (voice.scope)
    watcher = [&voice](Feed feed, Frame first, std::span<const float> samples) {
      voice.scope->take(feed, first, samples, voice.settings);
    };
  const RenderClock::Answer answer = voice.render_clock.render(
      block, voice.settings, [&] { return registry_.attend_render(voice); }, std::move(watcher));
  if (voice.render_run) voice.render_run->hear({1, answer.position, block.signal, true});
  for (const Datagram& datagram :
       encode_audio(voice.name, answer.first, rate_, answer.sound, block.form)) {
    outbox_.send(call.sender, datagram);
  }
  if (const auto& now = registry_.chronicle().steady_now)
    latencies_.render.add(now() - call.time_s);
  for (const float sample : answer.sound)
    voice.rendered_level = std::max(voice.rendered_level, std::abs(sample));
  if (voice.scope) voice.scope->hear(block.signal, answer.own_first, voice.settings);
  diagnostics_.note_verdict(
      voice, answer.started ? StreamClock::Verdict::started : StreamClock::Verdict::in_order,
      now_s_);
  diagnostics_.note_clamps(voice, voice.render_run.get(), answer.clamps, now_s_);
  diagnostics_.note_advice(voice, answer.advice, now_s_);
  if (answer.lost > 0)
    diagnostics_.note_gap(voice, voice.render_run.get(), answer.lost, answer.first, now_s_);
}

void Controller::handle(const request::Set& set, const RequestContext& call) {
  const Assignment assignment = check_setting(set.key, set.value);
  VoiceSettings alone;
  alone.apply(assignment);
  check_routing(alone, engine_.format().channels, engine_.format().inputs);
  if (assignment.field == &VoiceSettings::output) registry_.policy().check_output(assignment.value);
  Voice& voice = registry_.get_or_create(call.voice);
  if (voice.slot || call.timetagged) {
    const Slot slot = registry_.slot_of(voice);
    if (alone.delay_ms > 0) submit({slot, command::Lend{engine_.delay_line(slot)}});
    submit({slot, command::Change{assignment}, frame_of(call)});
  }
  voice.settings.apply(assignment);
  voice.transducer.tune(voice.settings.sensing());
  voice.render_clock.change(assignment);
  attend(voice);
  if (voice.experiment != nullptr) check_conflicts();
}

void Controller::handle(const request::Subscribe& subscribe, const RequestContext& call) {
  constexpr std::uint16_t first_user_port = 1024;
  if (const std::uint16_t port = call.sender.at(subscribe.port).port;
      port < first_user_port && !is_own_host(call.sender.host))
    throw BadInput("expected a port from {} up, got {}, which is a system service's",
                   first_user_port, port);
  Voice& voice = registry_.get_or_create(call.voice);
  if (!voice.subscribed) submit({registry_.slot_of(voice), command::Subscribe{true}});
  voice.subscribed = true;
  const Peer listener = call.sender.at(subscribe.port);
  voice.subscribers.subscribe(
      listener, subscribe.form,
      subscribe.rtp ? rtp_streams_.resume(voice.name, listener, *subscribe.rtp, call.time_s)
                    : nullptr,
      call.time_s);
}

void Controller::handle(const request::Unsubscribe& unsubscribe, const RequestContext& call) {
  if (Voice* voice = registry_.find(call.voice))
    voice->subscribers.unsubscribe(call.sender, unsubscribe.port);
}

/// A stop for now also cancels what is waiting, or the voice would soon start again by itself.
void Controller::handle(const request::Stop& /*stop*/, const RequestContext& call) {
  for (const auto& [name, voice] : registry_.voices()) {
    if (voice->experiment != nullptr && !shutting_down_ && call.means(name))
      errors_.warn(fmt::format("voice {}: its experiment is stopped, until a `set` or another "
                               "message wakes the voice",
                               name),
                   now_s_);
  }
  stopped_senders_.note_stop(registry_.voices(), call, now_s_);
  SavedVoices kept;
  if (call.is_from_page()) {
    kept = registry_.policy().saved_voices;
    for (const auto& [name, voice] : registry_.voices()) {
      const bool is_the_pages = voice->feeder.kind != "none" && voice->feeder.sender == call.sender;
      if (call.means(name) && !is_the_pages) kept[name] = voice->memory();
    }
  }
  registry_.stop(call.voice, frame_of(call));
  for (const auto& [name, memory] : kept) registry_.remember(name, memory);
  if (!call.timetagged) waiting_.cancel(call.voice);
}

void Controller::handle(const request::Trigger& trigger, const RequestContext& call) {
  const auto config = registry_.policy().experiments.find(call.voice);
  const bool has_trials =
      config != registry_.policy().experiments.end() && config->second->trigger.by_osc;
  const bool generates = registry_.settings_of(call.voice).pattern() != Pattern::none;
  if (!has_trials && !generates)
    throw BadInput(
        R"(expected a voice whose experiment has a trigger with on = "osc", or one with a generator)");
  if (!trigger.pressed) return;
  if (generates) handle(request::Sing{}, call);
  if (!has_trials) return;
  Voice& voice = registry_.get_or_create(call.voice);
  if (config->second->on_render)
    voice.render_clock.trigger();
  else
    submit({registry_.slot_of(voice), command::Trigger{}, frame_of(call)});
}

void Controller::handle(const request::Sing& sing, const RequestContext& call) {
  const auto& songs = registry_.policy().songs;
  const auto song = songs.find(sing.name);
  const std::span patterns = generator_settings().front().choices;
  const auto named = std::ranges::find(patterns, sing.name, &Setting::Choice::name);
  if (!sing.name.empty() && song == songs.end() && named == patterns.end()) {
    std::vector<std::string_view> names(patterns.size());
    std::ranges::transform(patterns, names.begin(), &Setting::Choice::name);
    for (const auto& known : songs) names.emplace_back(known.first);
    throw BadInput("unknown song or generator '{}'; {}", printable(sing.name),
                   suggestion(sing.name, names));
  }
  const Pattern pattern = named != patterns.end() ? static_cast<Pattern>(named->value)
                                                  : registry_.settings_of(call.voice).pattern();
  if (sing.name.empty() && pattern == Pattern::none)
    throw BadInput("expected the name of a song or a generator, or a voice with `generator` set");
  if (!sing.pressed) return;

  Voice& voice = voice_to_drive(call.voice);
  const Slot slot = registry_.slot_of(voice);
  const bool is_song = song != songs.end();
  if (is_song) {
    for (const request::Set& set : song->second.voice) handle(set, call);
  }
  submit({slot, command::Sing{pattern, is_song ? scores_.at(sing.name) : nullptr}, frame_of(call)});
  note_feeder(voice, is_song ? "song" : "generator", call);
  if (voice.run)
    voice.run->remark(
        {"sing", std::llround(engine_.clock().frame_at(call.time_s)), {{"name", sing.name}}});
}

void Controller::handle(const request::Ping& ping, const RequestContext& call) {
  const Frame frame = std::llround(engine_.clock().frame_at(call.time_s));
  outbox_.send(call.sender.at(ping.port),
               encode(reply::Pong{ping.token, wrap_index(frame), rate_}));
}

void Controller::handle(const request::Status& status, const RequestContext& call) {
  if (!is_own_host(call.sender.host) && !statuses_.spend(now_s_))
    throw BadInput("expected at most 100 requests for the status a second from other hosts");
  collect(now_s_);
  const std::size_t first_voice = call.voice.empty() ? status.first_voice : 0;
  outbox_.send(call.sender.at(status.port),
               encode(reply::Status{status_json(snapshot(call.voice), first_voice)}));
}

/// A subscriber may have brought the voice back meanwhile, so it is told, and not made afresh.
void Controller::restore(const SavedVoice& memory, const RequestContext& call) {
  const RequestContext now{call.voice, call.sender, now_s_};
  const VoiceSettings& present = registry_.get_or_create(call.voice).settings;
  for (const Setting& setting : all_settings()) {
    const double value = memory.settings.*setting.field;
    if (present.*setting.field != value) handle(describe(Assignment{setting.field, value}), now);
  }
  const request::Hold hold{held_values(memory.held)};
  if (!hold.values.empty() && present.last_input() == 0) handle(hold, now);
}

void Controller::note_feeder(Voice& voice, std::string_view kind, const RequestContext& call,
                             const Layout* layout) {
  VoiceInput& feeder = voice.feeder;
  // A sender that moves to a new port does not come back to the old one.
  if (call.sender != feeder.sender) {
    if (call.sender == voice.former_feeder.sender && call.time_s < voice.former_feeder.at_s + 1)
      diagnostics_.note_rivals(voice, call.sender, feeder.sender, now_s_);
    voice.former_feeder = feeder;
  }
  feeder.kind = kind;
  feeder.sender = call.sender;
  feeder.at_s = call.time_s;
  if (layout == nullptr)
    feeder.layout.reset();
  else
    feeder.layout = *layout;
}

Voice& Controller::voice_to_drive(const std::string& name) {
  Voice& voice = registry_.get_or_create(name);
  if (voice.settings.last_input() == 0) return voice;
  throw BadInput(
      "the sound card's inputs drive this voice: expected another voice, or its input_ settings "
      "to be none");
}

/// A voice with inputs, noise or an experiment is live from the moment that it has them.
void Controller::attend(Voice& voice) {
  if ((voice.settings.has_own_sound() && !voice.render_clock.started()) ||
      voice.experiment_on(false) != nullptr)
    registry_.slot_of(voice);
  if (voice.settings.last_input() == 0) return;
  registry_.slot_of(voice);
  Reading wired;
  for (std::size_t i = 0; i < raw_channels.size(); ++i) {
    if (voice.settings.inputs()[i] > 0) *wired[raw_channels[i]] = 0;
  }
  diagnostics_.note_advice(voice, advice_on(wired, voice.settings.sensing()), now_s_);
}

Frame Controller::frame_of(const RequestContext& call) {
  return call.timetagged ? std::llround(engine_.clock().frame_at(call.time_s)) : 0;
}

void Controller::submit(const Command& command) {
  if (!engine_.submit(command)) refuse_as_too_fast();
}

}  // namespace syrinx
