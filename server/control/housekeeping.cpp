// What falls due by the clock: timetags, leases, meters, idle voices and experiments' hours.
#include <ctime>
#include "protocol/bad_input.hpp"
#include "server/control/controller.hpp"
#include "server/control/experiment_conflicts.hpp"

namespace syrinx {
namespace {

constexpr double meter_interval_s = 0.2;
constexpr int most_answers_at_once = 4;
constexpr float silent_level = 1e-5F;

std::int64_t local_seconds(WallTime wall) {
  const std::time_t utc = std::chrono::floor<std::chrono::seconds>(wall).time_since_epoch().count();
  std::tm parts{};
  localtime_r(&utc, &parts);
  return utc + parts.tm_gmtoff;
}

}  // namespace

void Controller::poll(double now_s) {
  engine_.end_batch();  // A huge bundle must not hold up a stop, or anything else.
  collect(now_s);
  while (carry_out_next(true)) {
  }
  for (int i = 0; i < most_answers_at_once && carry_out_next(false); ++i) {
  }
  std::erase_if(subscribed_voices_, [&](const std::string& name) {
    Voice* voice = registry_.find(name);
    if (voice == nullptr) return true;
    voice->subscribers.expire(now_s);
    return voice->subscribers.size() == 0 && voice->live.feed_subscribers(false);
  });
  if (!shutting_down_) change_ready_voices();
  link_started_voices();
  errors_.catch_up(now_s);
  if (now_s < meters_at_s_) return;
  meters_at_s_ = now_s + meter_interval_s;
  meter();
  free_idle_voices();
  if (shutting_down_) return;
  const HostStatus host = host_status_();
  record_is_stuck_ = host.record_is_stuck;
  tend_experiments();
  for (const auto& [name, voice] : registry_.voices()) {
    microphones_.check(*voice);
    end_test_noise(*voice);
  }
  check_alarms(host);
}

void Controller::tend_experiments() {
  constexpr double testers_patience_s = 5;
  const std::int64_t local_s = local_seconds(record_.wall_at(now_s_));
  for (const auto& [name, experiment] : registry_.experiments().real()) {
    const Rest for_change = changes_.contains(name) ? Rest::reload : Rest::none;
    experiment->follow_clock(local_s, record_is_stuck_ ? Rest::record : for_change);
  }
  for (const auto& [name, tester] : testers_) {
    const Voice* voice = registry_.find(name);
    if (voice != nullptr &&
        now_s_ > std::max(tester.began_s, voice->input.at_s) + testers_patience_s)
      end_test(name);
  }
}

/// Any voice's noise counts, if it plays in an experiment's cage.
void Controller::end_test_noise(Voice& voice) {
  constexpr double alarm_lasts_s = 60;
  if (!voice.settings->has_own_sound()) {
    voice.noisy_since_s.reset();
    return;
  }
  const double lasted_s = now_s_ - *(voice.noisy_since_s = voice.noisy_since_s.value_or(now_s_));
  for (const auto& [name, experiment] : registry_.policy().experiments) {
    const bool is_in_cage =
        name == voice.name ||
        (!experiment->on_render &&
         share_a_loudspeaker(voice.settings->output, registry_.settings_of(name).output));
    if (!is_in_cage || lasted_s < experiment->limits.burst_s) continue;
    try {
      apply(voice, {&VoiceSettings::mask_db, no_mask_db}, {voice.name, {}, now_s_});
    } catch (const BadInput&) {  // The engine's queue is full, and the next round will do it.
      return;
    }
    alarms_.raise({name, "limit",
                   fmt::format("the mask_db of voice {} was turned off after {:g} s; max_burst_s "
                               "allows more",
                               voice.name, experiment->limits.burst_s)},
                  now_s_ + alarm_lasts_s);
    return;
  }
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
    voice->microphone_peak = voice->microphone.take_peak();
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
