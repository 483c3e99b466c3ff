// The requests that tend one experiment: pause, resume, cue and test.
#include <spdlog/spdlog.h>

#include <fmt/ranges.h>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/control/controller.hpp"

namespace syrinx {
namespace {

ExperimentSession& experiment_of(const std::string& voice, ExperimentRoster& roster) {
  const auto found = roster.real().find(voice);
  if (found != roster.real().end()) return *found->second;
  std::vector<std::string_view> names;
  for (const auto& entry : roster.real()) names.emplace_back(entry.first);
  if (names.empty()) throw BadInput("the daemon runs no experiment");
  throw BadInput("voice {} has no experiment: expected one of {}", voice, fmt::join(names, ", "));
}

}  // namespace

void Controller::handle(const request::Pause& pause, const RequestContext& context) {
  const std::string& name = context.voice;
  const VoicePolicy& policy = registry_.policy();
  const bool only_listens = policy.is_cage(name) && !policy.experiments.contains(name);
  if (pause.on || !only_listens) experiment_of(name, registry_.experiments()).set_paused(pause.on);
  if (pause.on) end_test(name);
  Voice* voice = pause.on ? registry_.find(name) : &registry_.get_or_create(name);
  if (voice == nullptr) return;
  if (pause.on && voice->settings->has_own_sound())
    apply(*voice, {&VoiceSettings::mask_db, no_mask_db}, {name, context.sender, now_s_});
  follow_settings(*voice);
}

void Controller::handle(const request::Cue& cue, const RequestContext& context) {
  const std::vector<Context>& all =
      experiment_of(context.voice, registry_.experiments()).config()->contexts;
  std::vector<std::string_view> names{"none"};
  std::optional<std::size_t> index;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].by_cue && names.emplace_back(all[i].name) == cue.name && cue.on) index = i;
  }
  if (names.size() == 1)
    throw BadInput(R"(expected an experiment that has a context with on = "cue")");
  if (std::ranges::count(names, cue.name) == 0)
    throw BadInput("unknown cue '{}'; {}", printable(cue.name), suggestion(cue.name, names));
  registry_.open_live(registry_.get_or_create(context.voice)).cue(index, frame_of(context));
}

void Controller::handle(const request::Test& /*test*/, const RequestContext& context) {
  const std::string& name = context.voice;
  if (experiment_of(name, registry_.experiments()).is_paused())
    throw BadInput("its experiment is paused: expected `syrinx resume {}` first", name);
  if (registry_.experiments().tests().contains(name) && testers_.at(name).sender != context.sender)
    throw BadInput("someone else is testing it");
  end_test(name);
  SavedVoice saved = registry_.get_or_create(name).saved();
  testers_.insert_or_assign(name, Tester{context.sender, saved, now_s_});
  registry_.experiments().begin_test(name);
  for (const Setting& input : input_settings()) saved.settings.*input.field = 0;
  restart_voice(name, saved);
  spdlog::info("voice {}: a test stands in for the bird, and its trials do not count", name);
}

bool Controller::ends_test(const Request& request, const RequestContext& context) {
  const auto tester = testers_.find(context.voice);
  if (tester == testers_.end() || tester->second.sender != context.sender) return false;
  if (is_any_of<request::Stream, request::Hold>(request) &&
      !registry_.experiments().tests().contains(context.voice))
    throw BadInput("its test has ended");
  if (!is_any_of<request::Stop>(request)) return false;
  end_test(context.voice);
  testers_.erase(tester);
  return true;
}

void Controller::end_test(const std::string& name) {
  if (!registry_.experiments().tests().contains(name)) return;
  registry_.experiments().end_test(name);
  restart_voice(name, testers_.at(name).before);
}

void Controller::restart_voice(const std::string& name, const SavedVoice& saved) {
  Voice* old = registry_.find(name);
  Subscribers subscribers = old != nullptr ? std::exchange(old->subscribers, {}) : Subscribers();
  registry_.stop(name, 0);
  registry_.save(name, saved);
  Voice& voice = registry_.get_or_create(name);
  voice.subscribers = std::move(subscribers);
  voice.active_at_s = now_s_;
  follow_settings(voice);
  if (voice.subscribers.size() > 0) registry_.open_live(voice).feed_subscribers(true);
}

SavedVoices Controller::saved_voices() const {
  SavedVoices all = registry_.saved_voices();
  for (const auto& [name, tester] : testers_) {
    const Voice* voice = registry_.find(name);
    if (voice != nullptr && voice->experiment && voice->experiment->config()->is_test)
      all[name].settings = tester.before.settings;
  }
  for (const auto& [name, change] : changes_) {
    if (change.settings)
      all[name] = {*change.settings, first_held, true};
    else
      all.erase(name);
  }
  return all;
}

}  // namespace syrinx
