#include "server/control/voice_registry.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "protocol/bad_input.hpp"

namespace syrinx {

VoiceRegistry::VoiceRegistry(LiveEngine& engine, VoicePolicy policy, Outbox& outbox,
                             const RecordContext& record, const VoiceObservers& observers)
    : engine_(engine),
      policy_(std::move(policy)),
      records_(record.records),
      observers_(observers),
      experiments_(engine, outbox, record),
      slots_(engine.format().voices) {
  policy_.check_outputs();
  if (policy_.is_taken(policy_.defaults.output))
    spdlog::info(
        "the default output is an experiment's, so a voice that the configuration does not name "
        "starts with output = none");
  for (const auto& [name, config] : policy_.experiments) {
    policy_.named.try_emplace(name, policy_.defaults);
    try {
      experiments_.start(name, *config, experiments_.prepare(name, *config));
    } catch (const RuinedState& error) {
      unstarted[name] = error.what();
      if (unstarted.size() == policy_.experiments.size()) throw;
    }
  }
  for (const auto& [name, reason] : unstarted) policy_.experiments.erase(name);
}

Voice* VoiceRegistry::find(std::string_view name) const {
  const auto found = voices_.find(name);
  return found != voices_.end() ? found->second.get() : nullptr;
}

VoiceSettings VoiceRegistry::settings_of(std::string_view name, Frame at) const {
  const Voice* voice = find(name);
  return voice != nullptr ? voice->settings.at(at) : first_state(name).settings;
}

bool VoiceRegistry::sounds_unprompted(const std::string& name) const {
  const VoiceSettings settings = settings_of(name);
  return settings.last_input() > 0 || settings.has_own_sound() ||
         policy_.experiments.contains(name);
}

SavedVoice VoiceRegistry::first_state(std::string_view name) const {
  const auto saved = policy_.saved_voices.find(name);
  return saved != policy_.saved_voices.end() ? saved->second
                                             : SavedVoice{policy_.configured(name), first_held};
}

Voice& VoiceRegistry::get_or_create(std::string_view name) {
  if (Voice* known = find(name)) return *known;
  if (voices_.size() == policy_.max_voices) {
    throw BadInput("too many voices: expected at most {}; stop one, or raise --max-voices",
                   policy_.max_voices);
  }
  const auto voice = std::make_shared<Voice>(name, first_state(name), experiments_.in_force(name),
                                             engine_, observers_);
  policy_.saved_voices.erase(voice->name);
  return *voices_.emplace(name, voice).first->second;
}

/// The lowest free slot is taken, which keeps the SIMD groups full.
LiveSession& VoiceRegistry::open_live(Voice& voice) {
  if (voice.live.is_open()) return voice.live;
  const auto free = std::ranges::find(slots_, nullptr, &std::shared_ptr<Voice>::get);
  const ExperimentSession* experiment = voice.experiment_in(Session::live);
  if (free == slots_.end() ||
      !voice.live.open(static_cast<Slot>(free - slots_.begin()),
                       experiment != nullptr ? &experiment->experiment() : nullptr, records_))
    throw BadInput("too many voices: expected a moment for the stopped ones to fade");
  *free = voices_.at(voice.name);
  observers_.notify(&VoiceObserver::on_opened, voice, Session::live);
  return voice.live;
}

/// A voice that is to stop later has given up its name, but an earlier stop must still reach it.
void VoiceRegistry::stop(std::string_view name, Frame at) {
  const auto meant = [name](const Voice& voice) { return name.empty() || voice.name == name; };
  for (const std::shared_ptr<Voice>& voice : slots_) {
    if (voice && meant(*voice)) voice->live.close(at);
  }
  // A voice that fades in its slot must not keep an experiment from the next of its name.
  for (const auto& [own_name, voice] : voices_) {
    if (meant(*voice)) voice->render.end();
  }
  std::erase_if(voices_, [&](const auto& entry) { return meant(*entry.second); });
  if (name.empty()) policy_.saved_voices.clear();
  policy_.saved_voices.erase(std::string(name));
}

void VoiceRegistry::free_idle(const std::string& name) {
  const SavedVoice saved = voices_.at(name)->saved();
  const bool as_new = saved.held == first_held && saved.settings == policy_.configured(name);
  if (!as_new && policy_.saved_voices.size() >= most_saved_voices) return;
  stop(name, 0);
  if (!as_new) policy_.saved_voices.emplace(name, saved);
}

void VoiceRegistry::save(const std::string& name, const SavedVoice& saved) {
  if (policy_.saved_voices.size() < most_saved_voices + policy_.max_voices)
    policy_.saved_voices.insert_or_assign(name, saved);
}

SavedVoices VoiceRegistry::saved_voices() const {
  SavedVoices all = policy_.saved_voices;
  for (const auto& [name, voice] : voices_) (all[name] = voice->saved()).exists = true;
  return all;
}

std::unique_ptr<Voice> VoiceRegistry::preview(std::string_view name) const {
  if (!policy_.saved_voices.contains(name)) return nullptr;
  return std::make_unique<Voice>(name, first_state(name), nullptr, engine_, observers_);
}

bool VoiceRegistry::silent() const {
  return std::ranges::all_of(slots_, [](const auto& voice) { return voice == nullptr; });
}

}  // namespace syrinx
