// The requests that only ask: ping and status.
#include "protocol/bad_input.hpp"
#include "protocol/replies.hpp"
#include "server/control/controller.hpp"

namespace syrinx {

void Controller::handle(const request::Ping& ping, const RequestContext& context) {
  outbox_.send(context.sender.at(ping.port),
               encode(reply::Pong{ping.token, wrap_index(frame_at(context.time_s)), rate_}));
}

void Controller::handle(const request::Status& status, const RequestContext& context) {
  if (!is_own_host(context.sender.host) && !statuses_.spend(now_s_))
    throw BadInput("expected at most 100 requests for the status a second from other hosts");
  collect(now_s_);
  const std::size_t first_voice = context.voice.empty() ? status.first_voice : 0;
  outbox_.send(context.sender.at(status.port),
               encode(reply::Status{status_json(snapshot(context.voice), first_voice)}));
}

Snapshot Controller::snapshot(std::string_view only) {
  Snapshot taken{.host = host_status_(),
                 .format = engine_.format(),
                 .period = engine_.period(),
                 .frames = engine_.frames_rendered(),
                 .overflows = engine_.overflows(),
                 .refusals = errors_.refusals(),
                 .waiting_messages = timetags_.size(),
                 .max_voices = registry_.policy().max_voices,
                 .voice_count = registry_.voices().size(),
                 .latencies = latency_.latencies(),
                 .stopped_senders = stopped_senders_.ignored(now_s_),
                 .conflicts = conflicts_,
                 .alarms = alarms_.active()};
  for (const auto& [name, voice] : registry_.voices()) {
    if (only.empty() || name == only)
      taken.voices.push_back(voice->status(engine_.clock(), now_s_));
  }
  if (const std::unique_ptr<Voice> freed = registry_.preview(only))
    taken.voices.push_back(freed->status(engine_.clock(), now_s_));
  for (const auto& [name, experiment] : registry_.experiments().real()) {
    if (experiment->is_paused()) taken.stopped_experiments.push_back(name);
  }
  const VoicePolicy& policy = registry_.policy();
  for (VoiceStatus& voice : taken.voices) voice.configured = policy.configured(voice.name);
  for (const auto& [name, settings] : policy.named) {
    if (policy.is_cage(name) && registry_.find(name) == nullptr)
      taken.stopped_cages.push_back(name);
  }
  taken.rigs = {rigs_.begin(), rigs_.end()};
  for (auto freed = policy.saved_voices.lower_bound("page-");
       freed != policy.saved_voices.end() && freed->first.starts_with("page-"); ++freed)
    taken.freed_voices.push_back(freed->first);
  return taken;
}

/// A voice that only renders is given no place in the live engine for being watched.
std::map<std::string, Slice> Controller::watch(std::span<const std::string> names) {
  std::map<std::string, Slice> slices;
  if (names.empty() && !has_watched_voices_) return slices;
  has_watched_voices_ = !names.empty();
  for (const auto& [name, voice] : registry_.voices()) {
    const bool wanted = std::ranges::count(names, name) > 0;
    if (!wanted) voice->scope.reset();
    if (wanted && !voice->scope) voice->scope = std::make_unique<Scope>(rate_);
    if (voice->scope) slices[name] = voice->scope->cut();
    if (!voice->live.watch(wanted)) has_watched_voices_ = true;
  }
  return slices;
}

}  // namespace syrinx
