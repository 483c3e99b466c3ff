#include "server/control/stopped_senders.hpp"

#include <cmath>

namespace syrinx {
namespace {

constexpr double streaming_s = 0.25;
constexpr double shortest_pause_s = 1;

bool drives(const Request& request) {
  return std::holds_alternative<request::Stream>(request.action) ||
         std::holds_alternative<request::Hold>(request.action);
}

bool wakes(const Request& request) {
  return std::holds_alternative<request::Set>(request.action) ||
         std::holds_alternative<request::Sing>(request.action);
}

}  // namespace

void StoppedSenders::note_stop(const VoiceRegistry::Voices& voices, const RequestContext& call,
                               double now_s) {
  std::erase_if(by_voice_, [&](const auto& entry) {
    return call.means(entry.first) && entry.second.sender == call.sender;
  });
  for (const auto& [name, voice] : voices) {
    const VoiceInput& feeder = voice->feeder;
    if (!call.means(name) || feeder.kind == "none" || feeder.kind == "render" ||
        feeder.sender == call.sender)
      continue;
    const bool goes_on =
        feeder.kind == "held" || (feeder.kind == "stream" && now_s < feeder.at_s + streaming_s);
    if (by_voice_.size() >= most_saved_voices) by_voice_.erase(by_voice_.begin());
    by_voice_.insert_or_assign(
        name, StoppedSender{feeder.sender, voice->memory(),
                            call.is_from_page() && goes_on ? now_s + shortest_pause_s : -INFINITY});
  }
}

bool StoppedSenders::ignores(const Request& request, const RequestContext& call, double now_s) {
  const auto found = by_voice_.find(call.voice);
  if (found == by_voice_.end() || !drives(request)) return false;
  StoppedSender& interruption = found->second;
  if (call.sender != interruption.sender || now_s > interruption.hushed_until_s) return false;
  interruption.hushed_until_s = now_s + shortest_pause_s;
  return true;
}

std::optional<SavedVoice> StoppedSenders::resume(const Request& request,
                                                 const RequestContext& call) {
  const auto found = by_voice_.find(call.voice);
  if (found == by_voice_.end()) return std::nullopt;
  const bool goes_on = call.sender == found->second.sender || call.is_from_page();
  const bool own_trigger = goes_on && std::holds_alternative<request::Trigger>(request.action);
  if (!drives(request) && !wakes(request) && !own_trigger) return std::nullopt;
  const auto taken = by_voice_.extract(found);
  return goes_on ? std::optional(taken.mapped().memory) : std::nullopt;
}

std::vector<std::string> StoppedSenders::hushed(double now_s) const {
  std::vector<std::string> names;
  for (const auto& [name, interruption] : by_voice_) {
    if (now_s <= interruption.hushed_until_s) names.push_back(name);
  }
  return names;
}

}  // namespace syrinx
