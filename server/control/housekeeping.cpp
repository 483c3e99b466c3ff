// What falls due by the clock: timetags, leases, meters and idle voices.
#include "protocol/bad_input.hpp"
#include "server/control/controller.hpp"

namespace syrinx {
namespace {

constexpr double meter_interval_s = 0.2;
constexpr int most_answers_at_once = 4;
constexpr float silent_level = 1e-5F;

}  // namespace

void Controller::poll(double now_s) {
  engine_.end_batch();  // A huge bundle must not hold up a stop, or anything else.
  collect(now_s);
  while (carry_out_next(true)) {
  }
  for (int i = 0; i < most_answers_at_once && carry_out_next(false); ++i) {
  }
  for (const auto& [name, voice] : registry_.voices()) {
    voice->subscribers.expire(now_s);
    if (voice->subscribers.size() == 0) voice->live.feed_subscribers(false);
  }
  link_started_voices();
  errors_.catch_up(now_s);
  if (now_s < meters_at_s_) return;
  meters_at_s_ = now_s + meter_interval_s;
  meter();
  free_idle_voices();
}

/// A voice that trials start must be in the engine before the trial, so it exists for as long as
/// their experiment runs. But one that was stopped stays so if it would sound by itself.
void Controller::link_started_voices() {
  for (const auto& [name, config] : registry_.policy().experiments) {
    Voice* voice = config->start_voice.empty() ? nullptr : registry_.find(name);
    if (voice == nullptr || !voice->live.is_open()) continue;
    if (registry_.find(config->start_voice) == nullptr &&
        registry_.sounds_unprompted(config->start_voice))
      continue;
    try {
      Voice& started = registry_.get_or_create(config->start_voice);
      started.active_at_s = now_s_;
      voice->live.start_with_trials(registry_.open_live(started));
    } catch (const BadInput&) {  // NOLINT(bugprone-empty-catch): each trial warns of it
    }
  }
}

void Controller::meter() {
  for (const auto& [name, voice] : registry_.voices()) {
    voice->level = std::min(std::max(voice->live.take_level(), voice->render.take_level()),
                            static_cast<float>(from_decibels(voice->settings->ceiling_db)));
  }
}

void Controller::free_idle_voices() {
  const double idle_s = registry_.policy().idle_s;
  std::vector<std::string> idle;
  for (const auto& [name, voice] : registry_.voices()) {
    if (registry_.sounds_unprompted(name) || voice->level > silent_level ||
        voice->subscribers.size() > 0 || voice->scope)
      voice->active_at_s = now_s_;
    if (idle_s > 0 && now_s_ > voice->active_at_s + idle_s) idle.push_back(name);
  }
  for (const std::string& name : idle) registry_.free_idle(name);
}

}  // namespace syrinx
