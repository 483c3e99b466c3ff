// The requests that make a voice sound: a gesture, stream, render, trigger and sing.
#include "protocol/bad_input.hpp"
#include "protocol/replies.hpp"
#include "protocol/text.hpp"
#include "server/control/controller.hpp"

namespace syrinx {

void Controller::handle(const request::Hold& hold, const RequestContext& context) {
  Voice& voice = voice_to_drive(context);
  const InputFaults faults = voice.live.hold(hold, frame_of(context));
  note_input(voice, "held", context);
  observers_.notify(&VoiceObserver::on_hold, voice, hold, faults, context);
}

void Controller::handle(const request::Stream& block, const RequestContext& context) {
  Voice& voice = voice_to_drive(context);
  const StreamResult result = voice.live.stream(block, context.time_s, frame_of(context));
  note_input(voice, "stream", context, &block.signal.layout);
  observers_.notify(&VoiceObserver::on_stream, voice, block.signal, result, context);
  if (!result.found_room) LiveSession::refuse_as_too_fast();
}

void Controller::handle(const request::Render& block, const RequestContext& context) {
  Voice& voice = registry_.get_or_create(context.voice);
  note_input(voice, "render", context, &block.signal.layout);
  const RenderResult result = voice.render.render(
      block, voice.settings.at(frame_at(context.time_s)), voice.scope != nullptr);
  for (const Datagram& datagram :
       encode_audio(voice.name, result.first, rate_, result.sound, block.form))
    outbox_.send(context.sender, datagram);
  observers_.notify(&VoiceObserver::on_render, voice, block.signal, result, context);
}

void Controller::handle(const request::Trigger& trigger, const RequestContext& context) {
  const auto& experiments = registry_.policy().experiments;
  const auto experiment = experiments.find(context.voice);
  const bool has_trials = experiment != experiments.end() && !experiment->second->follows_song();
  const bool generates =
      registry_.settings_of(context.voice, frame_of(context)).pattern() != Pattern::none;
  if (!has_trials && !generates)
    throw BadInput(
        R"(expected a voice whose experiment has a trigger with on = "osc", or one with a generator)");
  if (!trigger.pressed) return;
  if (generates) handle(request::Sing{}, context);
  if (!has_trials) return;
  Voice& voice = registry_.get_or_create(context.voice);
  if (experiment->second->on_render) {
    voice.render.trigger();
    return;
  }
  follow_settings(voice);
  voice.live.trigger(frame_of(context));
}

void Controller::handle(const request::Sing& sing, const RequestContext& context) {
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
  const Pattern pattern = named != patterns.end()
                              ? static_cast<Pattern>(named->value)
                              : registry_.settings_of(context.voice, frame_of(context)).pattern();
  if (sing.name.empty() && pattern == Pattern::none)
    throw BadInput("expected the name of a song or a generator, or a voice with `generator` set");
  if (!sing.pressed) return;

  Voice& voice = voice_to_drive(context);
  const bool is_song = song != songs.end();
  voice.song = sing.name;
  if (is_song) {
    const SongControls controls = voice.settings.at(frame_of(context)).song_controls();
    scores_.at(sing.name)->check_syllable(controls.syllable);
    for (const request::Set& set : song->second.voice) handle(set, context);
    morph_organ(voice, controls.morph, context);
  }
  voice.live.sing({pattern, is_song ? scores_.at(sing.name) : nullptr}, frame_of(context));
  note_input(voice, is_song ? "song" : "generator", context);
  observers_.notify(&VoiceObserver::on_sing, voice, sing.name, frame_at(context.time_s));
}

Voice& Controller::voice_to_drive(const RequestContext& context) {
  Voice& voice = registry_.get_or_create(context.voice);
  if (voice.settings.at(frame_of(context)).last_input() > 0)
    throw BadInput(
        "the sound card's inputs drive this voice: expected another voice, or its input_ settings "
        "to be none");
  if (voice.live.is_open()) return voice;
  registry_.open_live(voice);
  link_started_voices();
  return voice;
}

void Controller::note_input(Voice& voice, std::string_view kind, const RequestContext& context,
                            const Layout* layout) {
  VoiceInput& input = voice.input;
  if (!context.is_from_page() && (kind != input.kind || context.sender != input.sender)) {
    rigs_.erase(voice.name);
    if (kind == "stream" && rigs_.size() < most_saved_voices) rigs_.insert(voice.name);
  }
  // A sender that moves to a new port does not come back to the old one.
  if (context.sender != input.sender) {
    if (context.sender == voice.former_input.sender && context.time_s < voice.former_input.at_s + 1)
      diagnostics_.note_two_senders(voice, context.sender, input.sender);
    voice.former_input = input;
  }
  input.kind = kind;
  input.sender = context.sender;
  input.at_s = context.time_s;
  if (layout == nullptr)
    input.layout.reset();
  else
    input.layout = *layout;
}

}  // namespace syrinx
