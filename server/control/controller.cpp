#include "server/control/controller.hpp"

#include <cmath>

#include "protocol/bad_input.hpp"
#include "protocol/pattern.hpp"
#include "server/control/experiment_conflicts.hpp"
#include "server/net/access_list.hpp"

namespace syrinx {
namespace {

/// A timetagged command waits here, where memory is cheap, until this long before its frame.
constexpr double lookahead_s = 0.05;
constexpr double meter_interval_s = 0.2;
constexpr int most_answers_at_once = 4;
constexpr float silent_level = 1e-5F;

}  // namespace

Controller::Controller(LiveEngine& engine, VoicePolicy policy, Outbox& outbox,
                       std::function<HostStatus()> host_status, RecordSession chronicle)
    : engine_(engine),
      rate_(engine.format().rate),
      outbox_(outbox),
      host_status_(std::move(host_status)),
      registry_(engine, std::move(policy), outbox, std::move(chronicle)),
      map_(registry_.policy().routes),
      errors_(outbox) {
  for (const auto& [name, song] : registry_.policy().songs)
    scores_[name] = &engine.adopt(song.score(VoiceSettings(song.voice).sensing()));
  for (const auto& [name, settings] : registry_.policy().named) {
    const bool live = settings.last_input() > 0 || settings.has_own_sound() ||
                      registry_.policy().experiments.contains(name);
    if (live && !registry_.policy().takes_over) attend(registry_.get_or_create(name));
  }
  for (const auto& [name, memory] : registry_.saved_voices()) {
    if (memory.exists && registry_.policy().takes_over) attend(registry_.get_or_create(name));
  }
  check_conflicts();
}

void Controller::check_conflicts() {
  const std::vector<std::string> known = std::exchange(
      conflicts_, experiment_conflicts(registry_.policy().experiments,
                                       [this](const std::string& name) -> const VoiceSettings& {
                                         return registry_.settings_of(name);
                                       }));
  for (const std::string& conflict : conflicts_) {
    if (std::ranges::count(known, conflict) == 0) errors_.warn(conflict, now_s_);
  }
}

void Controller::receive(std::span<const char> packet, const Peer& sender, Moment now) {
  for (const Element& element : decode(packet)) receive(element, sender, now);
}

/// OSC makes a bundle atomic, so no period may begin between its messages.
void Controller::receive(const Element& element, const Peer& sender, Moment now) {
  now_s_ = std::max(now_s_, now.steady_s);
  engine_.withhold();
  try {
    // To answer an error with an error would keep two programs talking for ever.
    if (!shutting_down_ && element.message.address != "/server/error") admit(element, sender, now);
  } catch (const BadInput& error) {
    errors_.refuse(sender, element.message.address, error.what(), now_s_);
  }
  if (element.is_last) engine_.release();
}

void Controller::refuse_flood(const Peer& sender) {
  errors_.refuse(sender, "",
                 "a datagram was dropped: expected them no faster than they can be served, "
                 "with at most 4 MiB waiting",
                 now_s_);
}

/// On this host a sender's address cannot be forged, and a listener may well start after its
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

void Controller::obey(const Message& message, double now_s) {
  if (shutting_down_) throw BadInput("the daemon is stopping");
  now_s_ = now_s;
  const Request request = parse_request(message);
  if (!has_a_frame(request) || std::holds_alternative<request::Stream>(request.action))
    throw BadInput("expected a gesture, a channel, set, sing, trigger or stop");
  carry_out(request, {request.voice, {}, now_s});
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
      std::chrono::duration<double>(element.due.value_or(now.wall) - now.wall).count();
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
  if (std::holds_alternative<request::Subscribe>(request.action) && wait_s > subscription_lease_s)
    throw BadInput("expected a subscription's timetag at most {} s ahead", subscription_lease_s);
  RequestContext call{request.voice, sender, now.steady_s + wait_s, true};
  const double lead_s = has_a_frame(request) ? lookahead_s + 2 * engine_.clock().period_s() : 0;
  const double take_up_s = call.time_s - lead_s;
  waiting_.add(element.message, std::move(request), std::move(call), take_up_s);
}

void Controller::carry_out(const Request& request, const RequestContext& call) {
  const auto for_one = [&](const RequestContext& own) {
    if (stopped_senders_.ignores(request, own, now_s_)) return;
    if (const std::optional<SavedVoice> memory = stopped_senders_.resume(request, own))
      restore(*memory, own);
    std::visit([&](const auto& action) { this->handle(action, own); }, request.action);
    Voice* voice = std::holds_alternative<request::Status>(request.action)
                       ? nullptr
                       : registry_.find(own.voice);
    if (voice != nullptr) voice->active_at_s = now_s_;
  };
  if (!is_pattern(call.voice)) {
    for_one(call);
    return;
  }
  if (!has_a_frame(request) || std::holds_alternative<request::Stream>(request.action))
    throw BadInput(
        "expected one voice's name: a pattern serves for gestures, set, sing, trigger and stop");
  std::vector<std::string> names;
  for (const auto& entry : registry_.voices()) {
    if (matches(call.voice, entry.first)) names.push_back(entry.first);
  }
  for (const auto& entry : registry_.policy().saved_voices) {
    if (matches(call.voice, entry.first)) names.push_back(entry.first);
  }
  // One voice's refusal costs the others nothing.
  std::string refusal = names.empty() && !std::holds_alternative<request::Stop>(request.action)
                            ? "no voice matches the pattern"
                            : "";
  for (const std::string& name : names) {
    try {
      for_one({name, call.sender, call.time_s, call.timetagged});
    } catch (const BadInput& error) {
      refusal = fmt::format("voice {}: {}", name, error.what());
    }
  }
  if (!refusal.empty()) throw BadInput("{}", refusal);
}

void Controller::collect(double now_s) {
  now_s_ = now_s;
  engine_.collect(*this);
  if (const std::uint64_t lost = engine_.overflows().notices;
      lost != std::exchange(lost_notices_, lost))
    registry_.chronicle().remark(
        {"lost", engine_.frames_rendered(), {{"what", "events, to a full queue"}}}, engine_);
  for (const Slot slot : to_flush_) {
    Voice& voice = registry_.in(slot);
    voice.subscribers.flush(voice.name, rate_, outbox_);
  }
  to_flush_.clear();
  for (const std::string& name : std::exchange(to_start_, {})) {
    try {
      if (!shutting_down_) handle(request::Sing{}, {name, {}, now_s});
    } catch (const BadInput& error) {
      errors_.warn(fmt::format("a trial could not start voice {}: {}", name, error.what()), now_s);
    }
  }
}

void Controller::tend(double now_s) {
  engine_.release();  // A huge bundle must not hold up a stop, or anything else.
  collect(now_s);
  const auto take_up = [&](bool with_a_frame) {
    const std::optional<TimetagQueue::Waiting> due = waiting_.take_due(with_a_frame, now_s);
    if (!due) return false;
    try {
      carry_out(due->request, due->call);
    } catch (const BadInput& error) {
      errors_.refuse(due->call.sender, due->address, error.what(), now_s);
    }
    return true;
  };
  while (take_up(true)) {
  }
  for (int i = 0; i < most_answers_at_once && take_up(false); ++i) {
  }
  for (const auto& [name, voice] : registry_.voices()) {
    voice->subscribers.expire(now_s);
    if (voice->subscribed && voice->subscribers.size() == 0) {
      voice->subscribed = !engine_.submit({registry_.slot_of(*voice), command::Subscribe{false}});
    }
  }
  errors_.catch_up(now_s);
  if (now_s < meters_at_s_) return;
  meters_at_s_ = now_s + meter_interval_s;
  meter();
  free_idle_voices();
}

/// A voice that only renders is given no place in the live engine for being watched.
std::map<std::string, Slice> Controller::watch(std::span<const std::string> names) {
  std::map<std::string, Slice> slices;
  for (const auto& [name, voice] : registry_.voices()) {
    const bool wanted = std::ranges::count(names, name) > 0;
    if (!wanted) voice->scope.reset();
    if (wanted && !voice->scope) voice->scope = std::make_unique<Scope>(rate_);
    if (voice->scope) slices[name] = voice->scope->cut();
    if (voice->slot && voice->watched != wanted &&
        engine_.submit({*voice->slot, command::Watch{wanted}}))
      voice->watched = wanted;
  }
  return slices;
}

void Controller::meter() {
  for (const auto& [name, voice] : registry_.voices()) {
    const float live = voice->slot ? engine_.take_level(*voice->slot) : 0;
    voice->level = std::min(std::max(live, std::exchange(voice->rendered_level, 0)),
                            static_cast<float>(from_decibels(voice->settings.ceiling_db)));
  }
}

void Controller::free_idle_voices() {
  const double idle_s = registry_.policy().idle_s;
  std::vector<std::string> idle;
  for (const auto& [name, voice] : registry_.voices()) {
    const bool has_a_task = voice->experiment != nullptr || voice->settings.last_input() > 0 ||
                            voice->settings.has_own_sound();
    if (has_a_task || voice->level > silent_level || voice->subscribers.size() > 0 || voice->scope)
      voice->active_at_s = now_s_;
    if (idle_s > 0 && now_s_ > voice->active_at_s + idle_s) idle.push_back(name);
  }
  for (const std::string& name : idle) registry_.lay_aside(name);
}

Snapshot Controller::snapshot(std::string_view only) {
  Snapshot taken{host_status_(),
                 engine_.format(),
                 engine_.period(),
                 engine_.frames_rendered(),
                 engine_.overflows(),
                 errors_.refusals(),
                 waiting_.size(),
                 registry_.policy().max_voices,
                 registry_.voices().size(),
                 latencies_};
  for (const auto& [name, voice] : registry_.voices()) {
    if (only.empty() || name == only)
      taken.voices.push_back(status_of(*voice, engine_.clock(), now_s_));
  }
  if (const auto kept = registry_.policy().saved_voices.find(only);
      kept != registry_.policy().saved_voices.end()) {
    const Voice as_it_was(only, kept->second.settings, kept->second.held, rate_);
    taken.voices.push_back(status_of(as_it_was, engine_.clock(), now_s_));
  }
  for (const auto& [name, config] : registry_.policy().experiments) {
    if (registry_.find(name) == nullptr) taken.stopped_experiments.push_back(name);
  }
  taken.stopped_senders = stopped_senders_.hushed(now_s_);
  taken.warnings = conflicts_;
  return taken;
}

void Controller::shut_down() {
  shutting_down_ = true;
  handle(request::Stop{}, {"", {}, now_s_});
}

void Controller::on_audio(Slot slot, Feed feed, Frame first, std::span<const float> samples) {
  Voice& voice = registry_.in(slot);
  if (feed == Feed::record) voice.run->play(first, samples);
  if (feed == Feed::card_input && voice.run) voice.run->hear_card(first, samples);
  if (voice.scope && voice.feeder.kind != "render")
    voice.scope->take(feed, first, samples, voice.settings);
  if (feed != Feed::subscribers) return;
  if (!voice.subscribers.continues_at(first)) voice.subscribers.flush(voice.name, rate_, outbox_);
  voice.subscribers.gather(first, samples);
  to_flush_.push_back(slot);
}

void Controller::on_notice(const Notice& notice) {
  if (notice.kind == Notice::Kind::xrun)
    registry_.chronicle().remark({"xrun", notice.at}, engine_);
  else
    diagnostics_.note(registry_.in(notice.voice), notice, now_s_);
}

void Controller::on_event(Slot slot, const Event& event) {
  const Voice& voice = registry_.in(slot);
  if (ExperimentSession* experiment = voice.experiment_on(false)) {
    experiment->tell(event);
    const auto* trial = std::get_if<event::TrialBegan>(&event.what);
    if (trial != nullptr && !trial->is_catch && !experiment->config()->sings.empty())
      to_start_.push_back(experiment->config()->sings);
  }
  if (voice.run) voice.run->tell(event);
  if (voice.scope) voice.scope->tell(event);
}

void Controller::on_closed(Slot slot) {
  Voice& voice = registry_.in(slot);
  voice.subscribers.flush(voice.name, rate_, outbox_);
  std::erase(to_flush_, slot);
  registry_.vacate(slot);
}

}  // namespace syrinx
