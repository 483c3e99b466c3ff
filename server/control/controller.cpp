#include "server/control/controller.hpp"

#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/pattern.hpp"

namespace syrinx {
namespace {

/// A timetagged command waits here, where memory is cheap, until this long before its frame. That
/// is several polls, so no timer need be set for it.
constexpr double lookahead_s = 0.05;

/// From a gesture to its first sample over −60 dBFS, in the default voice: the decimator, the
/// trachea and the first swing. All requests allow for it alike, so that those of one bundle stay
/// together.
constexpr double onset_delay_s = 0.00028;

/// It needs no reply, and has no place in a sender's own count of frames.
bool suits_many_voices(const Request& request) {
  return (has_a_frame(request) && !is_any_of<request::Stream>(request)) ||
         is_any_of<request::Pause>(request);
}

}  // namespace

Controller::Controller(LiveEngine& engine, VoicePolicy policy, Outbox& outbox,
                       std::function<HostStatus()> host_status, const RecordContext& record)
    : engine_(engine),
      rate_(engine.format().rate),
      outbox_(outbox),
      host_status_(std::move(host_status)),
      errors_(outbox),
      record_(record, engine),
      latency_(engine, record.steady_now),
      registry_(engine, std::move(policy), outbox, record, observers_),
      map_(registry_.policy().routes) {
  const VoicePolicy& rules = registry_.policy();
  take_songs(rules.songs);
  now_s_ = record.steady_now ? record.steady_now() : 0;
  tend_experiments();
  for (const auto& [name, settings] : rules.named) {
    if (registry_.sounds_unprompted(name) && !rules.takes_over)
      follow_settings(registry_.get_or_create(name));
  }
  for (const auto& [name, saved] : registry_.saved_voices()) {
    if (saved.exists && rules.takes_over) follow_settings(registry_.get_or_create(name));
  }
  link_started_voices();
  check_conflicts();
}

void Controller::receive(std::span<const char> packet, const Peer& sender, Moment now) {
  for (const Element& element : decode(packet)) receive(element, sender, now);
}

/// OSC makes a bundle atomic, so no period may begin between its messages.
void Controller::receive(const Element& element, const Peer& sender, Moment now) {
  now_s_ = std::max(now_s_, now.steady_s);
  engine_.begin_batch();
  try {
    // To answer an error with an error would keep two programs talking for ever.
    if (!shutting_down_ && element.message.address != "/server/error") admit(element, sender, now);
  } catch (const BadInput& error) {
    errors_.refuse(sender, element.message.address, error.what(), now_s_);
  }
  if (!element.is_last) return;
  while (
      carry_out_next(true)) {  // In the order of their times, whatever their order in the packet.
  }
  engine_.end_batch();
}

void Controller::obey(const Message& message, double now_s) {
  if (shutting_down_) throw BadInput("the daemon is stopping");
  now_s_ = now_s;
  const Request request = parse_request(message);
  if (!suits_many_voices(request))
    throw BadInput("expected a gesture, a channel, set, sing, trigger, pause, resume or stop");
  carry_out(request, {request.voice, {}, now_s});
}

void Controller::refuse_flood(const Peer& sender) {
  errors_.refuse(sender, "",
                 "a datagram was dropped: expected them no faster than they can be served, "
                 "with at most 4 MiB waiting",
                 now_s_);
}

void Controller::allow_for_device_delay(double seconds) {
  timetag_lead_s_ = seconds + onset_delay_s;
}

void Controller::admit(const Element& element, const Peer& sender, Moment now) {
  if (!element.fault.empty()) throw BadInput("{}", element.fault);
  const std::uint64_t incomplete = map_.incomplete_blocks();
  std::optional<std::vector<Request>> mapped = map_.translate(element.message, now.steady_s);
  if (!mapped) {
    schedule(parse_request(element.message), element, sender, now);
    return;
  }
  if (map_.incomplete_blocks() != incomplete)
    errors_.refuse(sender, element.message.address,
                   "the block before is dropped: expected each of its map's addresses once, "
                   "with as many samples",
                   now_s_);
  for (Request& request : *mapped) schedule(std::move(request), element, sender, now);
}

void Controller::schedule(Request request, const Element& element, const Peer& sender, Moment now) {
  const double wait_s =
      std::chrono::duration<double>(element.due.value_or(now.wall) - now.wall).count() -
      (has_a_frame(request) ? timetag_lead_s_ : 0);
  if (wait_s <= 0) {
    carry_out(request, {request.voice, sender, now.steady_s});
    return;
  }
  if (wait_s > max_timetag_horizon_s) {
    throw BadInput("expected a timetag at most {} s ahead, got {:.0f} s; do both clocks agree?",
                   max_timetag_horizon_s, wait_s);
  }
  if (const auto* set = std::get_if<request::Set>(&request.action))
    check_setting(set->key, set->value);
  // Or one datagram could order an hour of audio.
  if (is_any_of<request::Subscribe>(request) && wait_s > subscription_lease_s)
    throw BadInput("expected a subscription's timetag at most {} s ahead", subscription_lease_s);

  RequestContext context{request.voice, sender, now.steady_s + wait_s, true};
  const double lead_s = has_a_frame(request) ? lookahead_s + 2 * engine_.clock().period_s() : 0;
  const double due_s = context.time_s - lead_s;
  timetags_.add(element.message, std::move(request), std::move(context), due_s);
}

bool Controller::carry_out_next(bool with_a_frame) {
  const std::optional<TimetagQueue::Waiting> due = timetags_.take_due(with_a_frame, now_s_);
  if (!due) return false;
  try {
    carry_out(due->request, due->context);
  } catch (const BadInput& error) {
    errors_.refuse(due->context.sender, due->address, error.what(), now_s_);
  }
  return true;
}

void Controller::carry_out(const Request& request, const RequestContext& context) {
  if (!is_pattern(context.voice)) {
    carry_out_for_one(request, context);
    return;
  }
  if (!suits_many_voices(request))
    throw BadInput(
        "expected one voice's name: a pattern serves for gestures, set, sing, trigger, pause and "
        "stop");
  std::vector<std::string> names;
  for (const auto& entry : registry_.voices()) {
    if (matches(context.voice, entry.first)) names.push_back(entry.first);
  }
  for (const auto& entry : registry_.policy().saved_voices) {
    if (matches(context.voice, entry.first)) names.push_back(entry.first);
  }
  // One voice's refusal costs the others nothing.
  std::string refusal =
      names.empty() && !is_any_of<request::Stop>(request) ? "no voice matches the pattern" : "";
  for (const std::string& name : names) {
    try {
      carry_out_for_one(request, {name, context.sender, context.time_s, context.timetagged});
    } catch (const BadInput& error) {
      refusal = fmt::format("voice {}: {}", name, error.what());
    }
  }
  if (!refusal.empty()) throw BadInput("{}", refusal);
}

void Controller::carry_out_for_one(const Request& request, const RequestContext& context) {
  if (ends_test(request, context) || stopped_senders_.ignores(request, context, now_s_)) return;
  if (const std::optional<SavedVoice> saved = stopped_senders_.resume(request, context))
    restore(*saved, context);
  std::visit([&](const auto& action) { this->handle(action, context); }, request.action);
  Voice* voice = is_any_of<request::Status>(request) ? nullptr : registry_.find(context.voice);
  if (voice != nullptr) voice->active_at_s = now_s_;
}

Frame Controller::frame_of(const RequestContext& context) {
  return context.timetagged ? frame_at(context.time_s) : 0;
}

Frame Controller::frame_at(double time_s) { return std::llround(engine_.clock().frame_at(time_s)); }

}  // namespace syrinx
