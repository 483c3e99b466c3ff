#include "server/control/voice_registry.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <tuple>

#include "protocol/bad_input.hpp"

namespace syrinx {

std::size_t VoicePolicy::inputs() const {
  int last = defaults.last_input();
  for (const auto& [name, settings] : named) last = std::max(last, settings.last_input());
  return last;
}

void VoicePolicy::check_output(double output) const {
  for (const auto& [name, config] : experiments) {
    if (config->pulse_output == 0 || (output != config->pulse_output && output != every_output))
      continue;
    throw BadInput(
        "output: channel {} carries the pulses of voice {}'s experiment, so expected no "
        "loudspeaker on it",
        config->pulse_output, name);
  }
}

VoiceRegistry::VoiceRegistry(LiveEngine& engine, VoicePolicy policy, Outbox& outbox,
                             RecordSession chronicle)
    : engine_(engine),
      policy_(std::move(policy)),
      chronicle_(std::move(chronicle)),
      slots_(engine.format().voices) {
  for (const auto& [name, settings] : policy_.named) policy_.check_output(settings.output);
  try {
    policy_.check_output(policy_.defaults.output);
  } catch (const BadInput& error) {
    spdlog::warn(
        "a voice that the configuration does not name would play over pulses; [defaults] {}",
        error.what());
  }
  for (const auto& [name, config] : policy_.experiments)
    experiments_.try_emplace(name, name, config, engine, outbox, chronicle_.record_sink);
}

Voice* VoiceRegistry::find(std::string_view name) const {
  const auto found = voices_.find(name);
  return found != voices_.end() ? found->second.get() : nullptr;
}

const VoiceSettings& VoiceRegistry::settings_of(std::string_view name) const {
  if (const Voice* known = find(name)) return known->settings;
  const auto memory = policy_.saved_voices.find(name);
  return memory != policy_.saved_voices.end() ? memory->second.settings : configured(name);
}

const VoiceSettings& VoiceRegistry::configured(std::string_view name) const {
  const auto own = policy_.named.find(std::string(name));
  return own != policy_.named.end() ? own->second : policy_.defaults;
}

Voice& VoiceRegistry::get_or_create(std::string_view name) {
  if (Voice* known = find(name)) return *known;
  if (voices_.size() == policy_.max_voices) {
    throw BadInput("too many voices: expected at most {}; stop one, or raise --max-voices",
                   policy_.max_voices);
  }
  const auto memory = policy_.saved_voices.find(name);
  const bool remembered = memory != policy_.saved_voices.end();
  const auto voice =
      std::make_shared<Voice>(name, settings_of(name),
                              remembered ? memory->second.held : first_held, engine_.format().rate);
  if (remembered) policy_.saved_voices.erase(memory);
  if (const auto experiment = experiments_.find(name); experiment != experiments_.end())
    voice->experiment = &experiment->second;
  return *voices_.emplace(name, voice).first->second;
}

/// The lowest free slot is taken, which keeps the SIMD groups full.
Slot VoiceRegistry::slot_of(Voice& voice) {
  if (voice.slot) return *voice.slot;
  const auto free = std::ranges::find(slots_, nullptr, &std::shared_ptr<Voice>::get);
  const auto slot = static_cast<Slot>(free - slots_.begin());
  const char* const crowded = "too many voices: expected a moment for the stopped ones to fade";
  if (free == slots_.end()) throw BadInput("{}", crowded);
  const ExperimentSession* experiment = voice.experiment_on(false);
  command::Open open{
      .settings = voice.settings, .recorded = chronicle_.records, .held = voice.transducer.held()};
  if (experiment != nullptr) open.experiment = &experiment->experiment();
  open.keeps_past = experiment != nullptr && experiment->config()->delays();
  if (open.keeps_past || voice.settings.delay_ms > 0) open.delay_line = engine_.delay_line(slot);
  if (!engine_.submit({slot, open})) throw BadInput("{}", crowded);
  *free = voices_.at(voice.name);
  voice.run = begin_run(voice, false);
  return voice.slot.emplace(slot);
}

OfflineSetup VoiceRegistry::attend_render(Voice& voice) {
  ExperimentSession* experiment = voice.experiment_on(true);
  voice.render_run.reset();
  voice.render_run = begin_run(voice, true);
  RunRecorder* run = voice.render_run.get();
  OfflineSetup attendance{experiment != nullptr ? &experiment->experiment() : nullptr,
                          [experiment, run, &voice](const Event& event) {
                            if (voice.scope) voice.scope->tell(event);
                            if (experiment != nullptr) experiment->tell(event);
                            if (run != nullptr) run->tell(event);
                          }};
  if (run != nullptr)
    attendance.record = [run](Frame first, std::span<const float> sound) {
      run->play(first, sound);
    };
  return attendance;
}

std::unique_ptr<RunRecorder> VoiceRegistry::begin_run(const Voice& voice, bool render) {
  if (!chronicle_.records) return nullptr;
  const ExperimentSession* experiment = voice.experiment_on(render);
  return chronicle_.begin({voice.name, render ? "render" : "card", engine_.format().rate,
                           std::make_shared<VoiceSettings>(voice.settings),
                           experiment != nullptr ? experiment->config() : nullptr},
                          engine_);
}

/// A voice that is to stop later has given up its name, but an earlier stop must still reach it.
void VoiceRegistry::stop(std::string_view name, Frame at) {
  const auto meant = [name](const Voice& voice) { return name.empty() || voice.name == name; };
  for (Slot slot = 0; slot < slots_.size(); ++slot) {
    Voice* voice = slots_[slot].get();
    if (voice == nullptr || !meant(*voice) ||
        (voice->stops_at && (at != 0 || voice->stops_at == 0)))
      continue;
    voice->stops_at = at;
    std::ignore = engine_.submit({slot, command::Close{}, at});  // It always has room.
  }
  // A voice that fades in its slot must not keep an experiment from the next of its name.
  for (const auto& [own_name, voice] : voices_) {
    if (meant(*voice)) voice->render_clock = RenderClock(engine_.format().rate);
  }
  std::erase_if(voices_, [&](const auto& entry) { return meant(*entry.second); });
  if (name.empty()) policy_.saved_voices.clear();
  policy_.saved_voices.erase(std::string(name));
}

void VoiceRegistry::lay_aside(const std::string& name) {
  const SavedVoice memory = voices_.at(name)->memory();
  const bool as_new =
      memory.held == first_held && std::ranges::all_of(all_settings(), [&](const Setting& setting) {
        return memory.settings.*setting.field == configured(name).*setting.field;
      });
  if (!as_new && policy_.saved_voices.size() >= most_saved_voices) return;
  stop(name, 0);
  if (!as_new) policy_.saved_voices.emplace(name, memory);
}

void VoiceRegistry::remember(const std::string& name, const SavedVoice& memory) {
  if (policy_.saved_voices.size() < most_saved_voices + policy_.max_voices)
    policy_.saved_voices.insert_or_assign(name, memory);
}

SavedVoices VoiceRegistry::saved_voices() const {
  SavedVoices all = policy_.saved_voices;
  for (const auto& [name, voice] : voices_)
    all[name] = {voice->settings, voice->transducer.held(), true};
  return all;
}

bool VoiceRegistry::silent() const {
  return std::ranges::all_of(slots_, [](const auto& voice) { return voice == nullptr; });
}

}  // namespace syrinx
