// Takes a configuration that has been read again, one voice at a time.
#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/replies.hpp"
#include "server/control/controller.hpp"
#include "server/control/experiment_conflicts.hpp"
#include "server/record/experiment_json.hpp"

namespace syrinx {
namespace {

/// A motif that is read again has another address.
bool are_alike(VoiceSettings one, VoiceSettings other) {
  const Motif* own = std::exchange(one.motif, nullptr);
  const Motif* others = std::exchange(other.motif, nullptr);
  if (own == nullptr || others == nullptr) return own == others && one == other;
  const auto parts = [](const Motif& motif) {
    return std::tie(motif.gestures, motif.pressure, motif.opening_ms, motif.start_r,
                    motif.tolerance);
  };
  return one == other && parts(*own) == parts(*others);
}

std::set<std::string> names_in_either(const VoicePolicy& one, const VoicePolicy& other) {
  std::set<std::string> names;
  for (const auto& entry : one.named) names.insert(entry.first);
  for (const auto& entry : other.named) names.insert(entry.first);
  return names;
}

}  // namespace

void Controller::handle(const request::Reload& /*reload*/, const RequestContext& context) {
  constexpr std::size_t most_askers = 16;
  if (reload_askers_.size() >= most_askers) throw BadInput("expected the last reload to end first");
  reload_askers_.push_back(context.sender);
}

bool Controller::begin_reload() {
  if (reload_askers_.empty() || !reload_awaiters_.empty() || shutting_down_) return false;
  reload_awaiters_ = std::exchange(reload_askers_, {});
  return true;
}

void Controller::refuse_reload(const std::string& reason) {
  alarms_.raise({"", "reload", "the configuration was refused, and nothing has changed: " + reason},
                HUGE_VAL);
  for (const Peer& asker : std::exchange(reload_awaiters_, {})) {
    if (asker != Peer{}) errors_.refuse(asker, "/server/reload", reason, now_s_);
  }
}

/// A cage that has been set by hand goes back to its configuration too.
bool Controller::differs(const std::string& name, const VoicePolicy& policy) const {
  const VoicePolicy& present = registry_.policy();
  if (present.named.contains(name) != policy.named.contains(name) ||
      !are_alike(present.configured(name), policy.configured(name)))
    return true;
  const auto running = present.experiments.find(name);
  if (running == present.experiments.end()) return false;
  const ExperimentConfig& wanted = *policy.experiments.at(name);
  return running->second->text != wanted.text || json_of(*running->second) != json_of(wanted) ||
         !are_alike(registry_.settings_of(name), policy.configured(name));
}

void Controller::reload(VoicePolicy policy, const std::string& only) {
  if (shutting_down_) throw BadInput("the daemon is stopping");
  policy.check_outputs();
  if (!policy.experiments.empty() && (has_panned_ || registry_.policy().pans()))
    throw BadInput(
        "a voice has had a pan, and could reach a cage: expected a new daemon for an experiment");
  VoicePolicy& present = registry_.policy();
  std::map<std::string, VoiceChange> changes;
  std::size_t voices = registry_.voices().size();
  for (const std::string& name : names_in_either(present, policy)) {
    if (!only.empty() && name != only) {
      if (changes_.contains(name)) changes[name] = changes_[name];
      continue;
    }
    if (!differs(name, policy)) continue;
    VoiceChange& change = changes[name] = {.settings = {}, .asked_s = now_s_};
    if (policy.named.contains(name)) change.settings = policy.configured(name);
    if (!policy.experiments.contains(name)) continue;
    change.experiment = policy.experiments[name];
    change.keeper = registry_.experiments().prepare(
        name, *change.experiment, changes_.contains(name) ? changes_[name].keeper : nullptr);
    if (registry_.find(name) == nullptr && ++voices > present.max_voices)
      throw BadInput("too many voices: expected at most {}", present.max_voices);
  }

  changes_ = std::move(changes);
  present.defaults = policy.defaults;
  map_ = AddressMap(present.routes = std::move(policy.routes));
  take_songs(std::move(policy.songs));
  present.motifs.insert(present.motifs.end(), policy.motifs.begin(), policy.motifs.end());
  std::erase_if(registry_.unstarted,
                [&](const auto& each) { return only.empty() || each.first == only; });
  if (only.empty()) alarms_.lower("", "reload");
  spdlog::info("the configuration has been read again, and changes {} voices", changes_.size());
  log(event::Reloaded{});
  tend_experiments();
  const Snapshot answer = snapshot();
  std::erase(reload_awaiters_, Peer{});
  for (const Peer& asker : std::exchange(reload_awaiters_, {}))
    outbox_.send(asker, encode(reply::Status{status_json(answer, 0)}));
}

void Controller::take_songs(std::map<std::string, Song> songs) {
  for (const auto& [name, song] : songs)
    scores_[name] = &engine_.adopt(
        song.score(VoiceSettings(song.voice).sensing(),
                   VoiceSettings(song.towards ? song.towards->voice : song.voice).sensing()));
  registry_.policy().songs = std::move(songs);
}

/// An experiment that is not being driven cannot say that it rests, and noise can keep a bout
/// going.
bool Controller::is_ready_to_change(const std::string& name) const {
  constexpr double longest_wait_s = 60;
  constexpr double longest_gap_s = 1;
  const Voice* voice = registry_.find(name);
  if (voice == nullptr || !voice->experiment) return true;
  if (voice->experiment->config()->is_test) return false;
  const Rest cause = voice->experiment->rest();
  return (cause != Rest::none && cause <= Rest::record) ||
         now_s_ > changes_.at(name).asked_s + longest_wait_s ||
         (voice->experiment->config()->on_render && now_s_ > voice->input.at_s + longest_gap_s);
}

/// A voice waits for another that has yet to leave its new loudspeaker.
void Controller::change_ready_voices() {
  const auto must_wait = [this](const std::string& name, const VoiceChange& change) {
    return std::ranges::any_of(changes_, [&](const auto& other) {
      const bool matters =
          other.first == name ||
          (change.settings &&
           share_a_loudspeaker(change.settings->output, registry_.settings_of(other.first).output));
      return matters && !is_ready_to_change(other.first);
    });
  };
  std::vector<std::string> ready;
  for (const auto& [name, change] : changes_) {
    if (!must_wait(name, change)) ready.push_back(name);
  }
  for (const std::string& name : ready) {
    try {
      change_voice(name, changes_.extract(name).mapped());
    } catch (const BadInput& error) {
      alarms_.raise({"", "reload", fmt::format("voice {} could not start: {}", name, error.what())},
                    HUGE_VAL);
    }
  }
}

/// Whoever played on an output before an experiment came to it does not mean to play to that bird.
void Controller::turn_out_guests(const std::string& cage, const VoicePolicy& before) {
  VoicePolicy& policy = registry_.policy();
  const auto strays = [&](const std::string& name, double output) {
    return policy.would_stray(name, output) && policy.is_taken_by(cage, output) &&
           !before.is_taken_by(cage, output);
  };
  const auto turn_out = [&](const std::string& name, SavedVoice& saved) {
    if (strays(name, saved.settings.output)) saved.settings.output = no_output;
  };
  for (auto& [name, saved] : policy.saved_voices) turn_out(name, saved);
  stopped_senders_.amend(turn_out);
  for (const auto& [name, voice] : registry_.voices()) {
    if (!strays(name, voice->settings->output)) continue;
    apply(*voice, {&VoiceSettings::output, no_output}, {name, {}, now_s_});
    errors_.warn(
        fmt::format("voice {}: its output is an experiment's, so it now has output = none", name),
        now_s_);
  }
}

void Controller::change_voice(const std::string& name, const VoiceChange& change) {
  VoicePolicy& policy = registry_.policy();
  const VoicePolicy before{.named = policy.named, .experiments = policy.experiments};
  const bool was_cage = policy.experiments.erase(name) > 0;
  Voice* voice = registry_.find(name);
  policy.named.erase(name);
  policy.saved_voices.erase(name);
  registry_.experiments().remove(name);
  spdlog::info("voice {}: {}", name,
               change.settings ? "it has its new configuration" : "it has been removed");
  if (!change.settings) {
    registry_.stop(name, 0);
    return;
  }
  policy.named[name] = *change.settings;
  if (change.experiment) {
    policy.experiments[name] = change.experiment;
    turn_out_guests(name, before);
    registry_.experiments().start(name, *change.experiment, change.keeper);
    tend_experiments();
  }
  if (voice != nullptr && !was_cage && !change.experiment &&
      voice->settings->motif == change.settings->motif) {
    for (const Assignment each : changes_between(voice->settings.now(), *change.settings))
      apply(*voice, each, {name, {}, now_s_});
  } else if (voice != nullptr || (!was_cage && registry_.sounds_unprompted(name))) {
    restart_voice(name, {*change.settings, voice != nullptr ? voice->live.held() : first_held});
  }
}

}  // namespace syrinx
