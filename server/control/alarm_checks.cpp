// Finds what is wrong, and tells the log, the record and the lab's program of each change.
#include <spdlog/spdlog.h>

#include <fmt/ranges.h>
#include <utility>

#include "server/control/controller.hpp"

namespace syrinx {

void Controller::check_alarms(const HostStatus& host) {
  constexpr double notice_lasts_s = 600;
  check_host(host);
  for (const auto& [name, voice] : registry_.voices()) check_voice(*voice);
  for (const auto& [name, reason] : registry_.unstarted)
    alarms_.raise({name, "state", "its experiment has not started: " + reason});
  for (const auto& [name, experiment] : registry_.experiments().real()) {
    experiment->raise_alarms(alarms_, now_s_);
    if (std::string mended = std::exchange(experiment->keeper()->recovery, {}); !mended.empty())
      alarms_.raise({name, "state", std::move(mended)}, now_s_ + notice_lasts_s);
  }
  for (const Alarm& alarm : alarms_.settle(now_s_, record_.wall_at(now_s_))) {
    if (alarm.active)
      spdlog::error("ALARM: {}", alarm.sentence());
    else
      spdlog::info("the alarm has ended: {}", alarm.sentence());
    record_.log(event::Alarm{alarm.cause, alarm.text, alarm.active}, {}, alarm.voice);
    if (on_alarm) on_alarm(alarm);
  }
}

void Controller::check_host(const HostStatus& host) {
  constexpr double fault_lasts_s = 12;
  constexpr double slowest_s = 5;
  constexpr double fewest_days = 3;
  constexpr double least_bytes = 1e9;
  if (!host.running)
    alarms_.raise({"", "device",
                   fmt::format("the audio device has stopped, so nothing is played or heard: {}",
                               host.device_fault)});
  const Recorder::Health& health = host.record;
  if (!health.fault.empty())
    alarms_.raise({"", "record",
                   fmt::format("the record is failing{}: {}",
                               host.record_is_stuck ? ", so no trial starts" : "", health.fault)},
                  now_s_ + fault_lasts_s);
  if (health.lost_entries != std::exchange(lost_entries_, health.lost_entries) ||
      health.behind_s > slowest_s)
    alarms_.raise(
        {"", "slow_disk",
         fmt::format("the disk is too slow for the record, and {} entries are lost so far",
                     health.lost_entries)},
        now_s_ + fault_lasts_s);
  if (host.free_bytes == 0) return;
  const auto bytes = static_cast<double>(host.free_bytes);
  if (disk_forecast_.add(bytes, now_s_) < fewest_days || bytes < least_bytes)
    alarms_.raise(
        {"", "disk",
         fmt::format("the record's disk will soon be full: it has {:.1f} GB left", bytes / 1e9)});
}

void Controller::check_voice(const Voice& voice) {
  const auto raise_if = [&](bool holds, const char* cause, std::string_view text) {
    if (holds) alarms_.raise({voice.name, cause, std::string(text)});
  };
  if (voice.direct.howl_cut_db > 0)
    raise_if(true, "howl",
             fmt::format("it has howled, and is {:g} dB down until its gain_db is set",
                         voice.direct.howl_cut_db));
  raise_if(voice.microphone_fault == MicrophoneFault::noise, "microphone_noise",
           warning_for(MicrophoneFault::noise));
  raise_if(voice.microphone_fault == MicrophoneFault::hum, "microphone_hum",
           warning_for(MicrophoneFault::hum));
  if (!MicrophoneObserver::watches(voice)) return;
  if (voice.experiment && voice.experiment->config()->is_test) return;
  raise_if(voice.microphone.is_lost(), "microphone_dead",
           "its microphone is dead, or its input has stopped");
  raise_if(voice.microphone.clips(), "microphone_clipped", "its microphone clips; lower its gain");
  raise_if(voice.microphone.hums(), "microphone_hum", "its microphone hums; check its cable");
  raise_if(!voice.electrode_fault.empty(), "electrode", voice.electrode_fault);
  if (!voice.experiment) return;
  std::vector<std::string> keys;
  for (const Assignment change :
       changes_between(voice.settings.now(), registry_.policy().configured(voice.name)))
    keys.push_back(describe(change).key);
  keys.resize(std::min<std::size_t>(keys.size(), 8));
  if (!keys.empty())
    raise_if(true, "settings",
             fmt::format("it differs from the configuration in {}", fmt::join(keys, ", ")));
}

}  // namespace syrinx
