// The requests that arrange a voice: set, subscribe, unsubscribe and stop.
#include "protocol/bad_input.hpp"
#include "server/control/controller.hpp"
#include "server/control/experiment_conflicts.hpp"
#include "server/engine/path_rules.hpp"

namespace syrinx {

void Controller::handle(const request::Set& set, const RequestContext& context) {
  const Assignment change = check_setting(set.key, set.value);
  VoiceSettings alone;
  alone.apply(change);
  check_routing(alone, engine_.format().channels, engine_.format().inputs);
  if (change.field == &VoiceSettings::output) {
    registry_.policy().check_output(change.value);
    refuse_shared_loudspeakers(registry_.policy().experiments, [&](const std::string& name) {
      return name == context.voice ? alone : registry_.settings_of(name, never);
    });
  }
  if (change.field == &VoiceSettings::pan && change.value > 0) {
    registry_.policy().allow_pan();
    has_panned_ = true;
  }
  const auto experiment = registry_.policy().experiments.find(context.voice);
  check_path_change(
      registry_.settings_of(context.voice, frame_of(context)), change,
      experiment != registry_.policy().experiments.end() && experiment->second->switches_path());
  Voice& voice = registry_.get_or_create(context.voice);
  apply(voice, change, context);
  if (change.field == &VoiceSettings::song_morph) morph_organ(voice, change.value, context);
}

void Controller::morph_organ(const Voice& voice, double morph, const RequestContext& context) {
  const auto song = registry_.policy().songs.find(voice.song);
  if (song == registry_.policy().songs.end() || !song->second.towards) return;
  for (const request::Set& set :
       organ_between(song->second.voice, song->second.towards->voice, morph))
    apply(registry_.get_or_create(context.voice), check_setting(set.key, set.value), context);
}

void Controller::apply(Voice& voice, Assignment change, const RequestContext& context) {
  if (voice.live.is_open() || context.timetagged)
    registry_.open_live(voice).change(change, frame_of(context));
  else
    voice.settings.change(change);
  if (!context.timetagged) voice.render.change(change);
  follow_settings(voice);
}

void Controller::handle(const request::Subscribe& subscribe, const RequestContext& context) {
  constexpr std::uint16_t first_user_port = 1024;
  const Peer subscriber = context.sender.at(subscribe.port);
  if (subscriber.port < first_user_port && !is_own_host(subscriber.host))
    throw BadInput("expected a port from {} up, got {}, which is a system service's",
                   first_user_port, subscriber.port);
  Voice& voice = registry_.get_or_create(context.voice);
  if (!registry_.open_live(voice).feed_subscribers(true)) LiveSession::refuse_as_too_fast();
  subscribed_voices_.insert(voice.name);
  voice.subscribers.subscribe(
      subscriber, subscribe,
      subscribe.rtp ? rtp_streams_.resume(voice.name, subscriber, *subscribe.rtp, context.time_s)
                    : nullptr,
      context.time_s);
}

void Controller::handle(const request::Unsubscribe& unsubscribe, const RequestContext& context) {
  if (Voice* voice = registry_.find(context.voice))
    voice->subscribers.unsubscribe(context.sender, unsubscribe.port);
}

/// On this host a sender's address cannot be forged, and a player may well start after its
/// subscription.
void Controller::give_up_on(const Peer& peer) {
  if (is_own_host(peer.host)) return;
  for (const auto& [name, voice] : registry_.voices()) {
    if (voice->subscribers.end(peer))
      errors_.warn(fmt::format("voice {}: nothing listens at {}, so its subscription has ended",
                               name, to_string(peer)),
                   now_s_);
  }
}

/// A stop for now also cancels what is waiting, or the voice would soon start again by itself.
void Controller::handle(const request::Stop& /*stop*/, const RequestContext& context) {
  for (const auto& [name, experiment] : registry_.experiments().real()) {
    if (shutting_down_ || !context.means(name)) continue;
    experiment->set_paused(true);
    end_test(name);
  }
  for (const auto& [name, voice] : registry_.voices()) {
    if (context.means(name) && !context.is_from_page() && voice->input.sender == context.sender)
      rigs_.erase(name);
  }
  stopped_senders_.note_stop(registry_.voices(), context, now_s_);
  SavedVoices kept;
  if (context.is_from_page()) {
    kept = registry_.policy().saved_voices;
    for (const auto& [name, voice] : registry_.voices()) {
      const bool is_played_from_page =
          voice->input.kind != "none" && voice->input.sender == context.sender;
      if (context.means(name) && !is_played_from_page) kept[name] = voice->saved();
    }
  }
  registry_.stop(context.voice, frame_of(context));
  for (const auto& [name, saved] : kept) registry_.save(name, saved);
  if (!context.timetagged) timetags_.cancel(context.voice);
}

void Controller::shut_down() {
  shutting_down_ = true;
  record_.shut_down();
  handle(request::Stop{}, {"", {}, now_s_});
}

/// A subscriber may have brought the voice back meanwhile, so it is told, and not made afresh.
void Controller::restore(const SavedVoice& saved, const RequestContext& context) {
  const RequestContext now{context.voice, context.sender, now_s_};
  Voice& voice = registry_.get_or_create(context.voice);
  for (const Assignment change : changes_between(voice.settings.now(), saved.settings))
    apply(voice, change, now);
  const request::Hold hold{held_values(saved.held)};
  if (!hold.values.empty() && voice.settings->last_input() == 0) handle(hold, now);
}

/// A voice with inputs, noise or an experiment is live from the moment that it has them.
void Controller::follow_settings(Voice& voice) {
  const VoiceSettings& settings = voice.settings.now();
  if ((settings.has_own_sound() && !voice.render.started()) || settings.last_input() > 0 ||
      voice.experiment_in(Session::live) != nullptr)
    registry_.open_live(voice);
  if (voice.experiment != nullptr) {
    link_started_voices();
    check_conflicts();
  }
  if (settings.last_input() == 0) return;
  Reading wired;
  for (std::size_t i = 0; i < raw_channels.size(); ++i) {
    if (settings.inputs()[i] > 0) *wired[raw_channels[i]] = 0;
  }
  diagnostics_.note_advice(voice, advice_on(wired, settings.sensing()));
}

void Controller::check_conflicts() {
  const auto settings_of = [this](const std::string& name) { return registry_.settings_of(name); };
  const std::vector<std::string> known =
      std::exchange(conflicts_, experiment_conflicts(registry_.policy().experiments, settings_of));
  for (const std::string& conflict : conflicts_) {
    if (std::ranges::count(known, conflict) == 0) errors_.warn(conflict, now_s_);
  }
}

}  // namespace syrinx
