#include "server/control/stopped_senders.hpp"

#include <cmath>

namespace syrinx {
namespace {

constexpr double streaming_s = 0.25;
constexpr double shortest_pause_s = 1;

bool drives(const Request& request) { return is_any_of<request::Stream, request::Hold>(request); }

bool wakes(const Request& request) { return is_any_of<request::Set, request::Sing>(request); }

}  // namespace

void StoppedSenders::note_stop(const VoiceRegistry::Voices& voices, const RequestContext& context,
                               double now_s) {
  std::erase_if(by_voice_, [&](const auto& entry) {
    return context.means(entry.first) && entry.second.sender == context.sender;
  });
  for (const auto& [name, voice] : voices) {
    const VoiceInput& input = voice->input;
    if (!context.means(name) || input.kind == "none" || input.kind == "render" ||
        input.sender == context.sender)
      continue;
    const bool goes_on =
        input.kind == "held" || (input.kind == "stream" && now_s < input.at_s + streaming_s);
    if (by_voice_.size() >= most_saved_voices) by_voice_.erase(by_voice_.begin());
    by_voice_.insert_or_assign(
        name, StoppedSender{input.sender, voice->saved(),
                            (context.is_from_page() || input.sender == Peer{}) && goes_on
                                ? now_s + shortest_pause_s
                                : -INFINITY});
  }
}

bool StoppedSenders::ignores(const Request& request, const RequestContext& context, double now_s) {
  const auto found = by_voice_.find(context.voice);
  if (found == by_voice_.end() || !drives(request)) return false;
  StoppedSender& stopped = found->second;
  if (context.sender != stopped.sender || now_s > stopped.ignored_until_s) return false;
  stopped.ignored_until_s = now_s + shortest_pause_s;
  return true;
}

std::optional<SavedVoice> StoppedSenders::resume(const Request& request,
                                                 const RequestContext& context) {
  const auto found = by_voice_.find(context.voice);
  if (found == by_voice_.end()) return std::nullopt;
  const bool goes_on = context.sender == found->second.sender || context.is_from_page();
  const bool own_trigger = goes_on && std::holds_alternative<request::Trigger>(request.action);
  if (!drives(request) && !wakes(request) && !own_trigger) return std::nullopt;
  const auto taken = by_voice_.extract(found);
  return goes_on ? std::optional(taken.mapped().saved) : std::nullopt;
}

std::vector<std::string> StoppedSenders::ignored(double now_s) const {
  std::vector<std::string> names;
  for (const auto& [name, stopped] : by_voice_) {
    if (now_s <= stopped.ignored_until_s) names.push_back(name);
  }
  return names;
}

}  // namespace syrinx
