#include "server/status/status.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "server/engine/settings_json.hpp"
#include "server/record/log_line.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t room_for_voices = 55000;

double rounded(double value) { return std::round(value * 1000) / 1000; }

Json describe_audio(const Snapshot& snapshot) {
  const HostStatus& host = snapshot.host;
  return {{"driver", host.driver},
          {"library", host.library},
          {"rtaudio_cost", host.rtaudio_cost},
          {"device", host.device},
          {"input_device", host.input_device},
          {"rate", snapshot.format.rate},
          {"block", snapshot.period},
          {"channels", snapshot.format.channels},
          {"inputs", snapshot.format.inputs},
          {"ceiling_db", snapshot.format.ceiling_db},
          {"device_latency_frames", host.device_latency_frames},
          {"running", host.running},
          {"fault", host.device_fault},
          {"realtime", host.realtime},
          {"memory_locked", host.memory_locked},
          {"load", rounded(host.load)},
          {"xruns", host.xruns},
          {"late_periods", host.late_periods},
          {"frames", snapshot.frames},
          {"unsent_frames", snapshot.overflows.audio_frames},
          {"lost_notices", snapshot.overflows.notices}};
}

}  // namespace

Json voice_json(const VoiceStatus& voice) {
  const VoiceHealth& health = voice.health;
  Json json{{"name", voice.name},
            {"source", voice.source},
            {"level_db", rounded(20 * std::log10(std::max(voice.level, 1e-6F)))},
            {"subscribers", voice.subscribers},
            {"blocks", health.blocks},
            {"takes", health.takes},
            {"gaps", health.gaps},
            {"lost_frames", health.lost_frames},
            {"late_blocks", health.late_blocks},
            {"reordered_blocks", health.reordered_blocks},
            {"duplicate_blocks", health.duplicate_blocks},
            {"stray_blocks", health.stray_blocks},
            {"resyncs", health.resyncs},
            {"clamps", health.clamps},
            {"sender_changes", health.sender_changes}};
  for (const auto [channel, value] : held_values(voice.held))
    json["held"][name_of(channel)] = value;
  if (voice.direct.delay_ms > 0) {
    json["direct"] = {{"delay_ms", rounded(voice.direct.delay_ms)},
                      {"concealed_frames", health.concealed_frames},
                      {"sound_jumps", health.sound_jumps},
                      {"howls", health.howls},
                      {"howl_cut_db", voice.direct.howl_cut_db}};
  }
  if (voice.microphone_peak)
    json["microphone_db"] = rounded(20 * std::log10(std::max(*voice.microphone_peak, 1e-6F)));
  if (!voice.advice.empty()) json["warning"] = voice.advice;
  if (!voice.experiment_warning.empty()) json["warning"] = voice.experiment_warning;
  if (voice.source != "none") json["idle_s"] = rounded(voice.idle_s);
  if (voice.layout) json["layout"] = voice.layout->text();
  if (!voice.sender.empty()) json["sender"] = voice.sender;
  if (voice.experiment) {
    const ExperimentProgress& progress = voice.progress;
    json["experiment"] = {{"trials", progress.trials},
                          {"phase", progress.phase + 1},
                          {"kind", name_of(voice.experiment->kind_of_phase(progress.phase))},
                          {"phase_trials", progress.phase_trials},
                          {"phase_s", rounded(progress.phase_s)},
                          {"phase_days", progress.phase_days},
                          {"noise_s_today", rounded(progress.noise_s_today)},
                          {"rest", rest_names[static_cast<std::size_t>(voice.rest)]},
                          {"context", voice.context},
                          {"test", voice.experiment->is_test}};
  }
  if (const auto& stream = voice.stream) {
    json["stream"] = {{"rate", stream->rate},
                      {"start_index", wrap_index(stream->start_frame)},
                      {"start_position", stream->start_position},
                      {"delay_ms", rounded(stream->delay_ms)},
                      {"block_ms", rounded(stream->block_ms)},
                      {"drift_ppm", rounded(stream->drift_ppm)}};
    if (const auto& playing = stream->playing)
      json["stream"].update({{"index", wrap_index(playing->first)}, {"position", playing->second}});
    if (const std::optional<double> least_ms = stream->recommended_delay_ms)
      json["stream"]["recommended_delay_ms"] = *least_ms;
  }
  return json;
}

Json alarm_json(const Alarm& alarm) {
  return {{"voice", alarm.voice},
          {"cause", alarm.cause},
          {"text", alarm.text},
          {"since", utc_text(alarm.since)},
          {"active", alarm.active}};
}

Json daemon_json(const Snapshot& snapshot) {
  const HostStatus& host = snapshot.host;
  Json status{{"version", SYRINX_VERSION},
              {"uptime_s", rounded(host.uptime_s)},
              {"simd", supported_kernels().front().target},
              {"audio", describe_audio(snapshot)},
              {"network",
               {{"datagrams", host.datagrams},
                {"ignored_datagrams", host.ignored_datagrams},
                {"unsent_datagrams", host.unsent_datagrams},
                {"dropped_datagrams", host.dropped_datagrams},
                {"errors", snapshot.refusals},
                {"waiting_messages", snapshot.waiting_messages}}},
              {"max_voices", snapshot.max_voices},
              {"voice_count", snapshot.voice_count}};
  constexpr std::size_t most_alarms = 64;
  Json& alarms = status["alarms"] = Json::array();
  for (std::size_t i = 0; i < std::min(snapshot.alarms.size(), most_alarms); ++i)
    alarms.push_back(alarm_json(snapshot.alarms[i]));
  if (!snapshot.stopped_experiments.empty())
    status["stopped_experiments"] = snapshot.stopped_experiments;
  if (!snapshot.conflicts.empty()) status["conflicts"] = snapshot.conflicts;
  if (!snapshot.stopped_senders.empty()) status["stopped_senders"] = snapshot.stopped_senders;
  if (!host.record_folder.empty() || !host.record.fault.empty()) {
    status["record"] = {{"folder", host.record_folder},
                        {"fault", host.record.fault},
                        {"lost_entries", host.record.lost_entries},
                        {"behind_s", rounded(host.record.behind_s)},
                        {"free_bytes", host.free_bytes}};
  }
  return status;
}

std::string json_text(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string status_json(const Snapshot& snapshot, std::size_t first_voice) {
  Json status = daemon_json(snapshot);
  status["first_voice"] = first_voice;
  std::size_t bytes = json_text(status["alarms"]).size();
  Json& voices = status["voices"] = Json::array();
  for (std::size_t i = first_voice; i < snapshot.voices.size(); ++i) {
    Json described = voice_json(snapshot.voices[i]);
    described["settings"] = settings_json(snapshot.voices[i].settings);
    bytes += described.dump().size() + 1;
    if (bytes > room_for_voices) break;
    voices.push_back(std::move(described));
  }
  return json_text(status);
}

}  // namespace syrinx
