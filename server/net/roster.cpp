#include "server/net/roster.hpp"

#include <algorithm>
#include <tuple>

#include "protocol/bad_input.hpp"

namespace syrinx {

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

void Roster::stop(std::string_view name, Frame at) {
  auto [next, end] =
      name.empty() ? std::pair(voices_.begin(), voices_.end()) : voices_.equal_range(name);
  for (; next != end; next = voices_.erase(next)) {
    const std::optional<Slot> slot = next->second->slot;
    if (slot)
      std::ignore = integrator_.submit({*slot, command::Close{}, at});  // It always has room.
  }
}

bool Roster::silent() const {
  return std::ranges::all_of(slots_, [](const auto& voice) { return voice == nullptr; });
}

}  // namespace syrinx
