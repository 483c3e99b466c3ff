#include "server/net/roster.hpp"

#include <algorithm>
#include <tuple>

#include "protocol/bad_input.hpp"

namespace syrinx {

std::size_t VoicePolicy::inputs() const {
  int last = defaults.last_input();
  for (const auto& [name, settings] : named) last = std::max(last, settings.last_input());
  return last;
}

Roster::Roster(Integrator& integrator, VoicePolicy policy)
    : integrator_(integrator), policy_(std::move(policy)), slots_(integrator.format().voices) {}

Voice* Roster::find(std::string_view name) const {
  const auto found = voices_.find(name);
  return found != voices_.end() ? found->second.get() : nullptr;
}

Voice& Roster::summon(std::string_view name) {
  if (Voice* known = find(name)) return *known;
  if (voices_.size() == policy_.max_voices) {
    throw BadInput("too many voices: expected at most {}; stop one, or raise --max-voices",
                   policy_.max_voices);
  }
  const auto own = policy_.named.find(std::string(name));
  const VoiceSettings& settings = own != policy_.named.end() ? own->second : policy_.defaults;
  return *voices_.emplace(name, std::make_shared<Voice>(name, settings, integrator_.format().rate))
              .first->second;
}

/// The lowest free slot is taken, which keeps the SIMD groups full.
Slot Roster::slot_of(Voice& voice) {
  if (voice.slot) return *voice.slot;
  const auto free = std::ranges::find(slots_, nullptr, &std::shared_ptr<Voice>::get);
  const auto slot = static_cast<Slot>(free - slots_.begin());
  if (free == slots_.end() || !integrator_.submit({slot, command::Open{voice.settings}})) {
    throw BadInput("too many voices: expected a moment for the stopped ones to fade");
  }
  *free = voices_.at(voice.name);
  return voice.slot.emplace(slot);
}

/// A voice that is to stop later has given up its name, but an earlier stop must still reach it.
void Roster::stop(std::string_view name, Frame at) {
  const auto meant = [name](const Voice& voice) { return name.empty() || voice.name == name; };
  for (Slot slot = 0; slot < slots_.size(); ++slot) {
    Voice* voice = slots_[slot].get();
    if (voice == nullptr || !meant(*voice) ||
        (voice->stops_at && (at != 0 || voice->stops_at == 0)))
      continue;
    voice->stops_at = at;
    std::ignore = integrator_.submit({slot, command::Close{}, at});  // It always has room.
  }
  std::erase_if(voices_, [&](const auto& entry) { return meant(*entry.second); });
}

bool Roster::silent() const {
  return std::ranges::all_of(slots_, [](const auto& voice) { return voice == nullptr; });
}

}  // namespace syrinx
