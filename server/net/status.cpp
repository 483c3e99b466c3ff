#include "server/net/status.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "server/engine/settings_json.hpp"
#include "server/record/log_line.hpp"

namespace syrinx {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t room_for_voices = 55000;

double rounded(double value) { return std::round(value * 1000) / 1000; }

Json describe(const Voice& voice, const CardClock& card) {
  const Health& health = voice.health;
  Json json{{"name", voice.name},
            {"subscribers", voice.subscribers.size()},
            {"blocks", health.blocks},
            {"takes", health.takes},
            {"gaps", health.gaps},
            {"lost_frames", health.lost_frames},
            {"late_blocks", health.late_blocks},
            {"reordered_blocks", health.reordered_blocks},
            {"duplicate_blocks", health.duplicate_blocks},
            {"stray_blocks", health.stray_blocks},
            {"resyncs", health.resyncs},
            {"clamps", health.clamps}};
  if (!voice.advice.empty()) json["warning"] = voice.advice;
  if (voice.study != nullptr) {
    const Standing& standing = voice.study->standing();
    json["experiment"] = {{"trials", standing.trials},
                          {"phase", standing.phase + 1},
                          {"kind", phase_name(*voice.study->design(), standing.phase)},
                          {"phase_trials", standing.phase_trials},
                          {"phase_s", rounded(standing.phase_s)}};
  }
  const StreamClock& stream = voice.stream_clock;
  if (stream.rate() > 0) {
    json["stream"] = {
        {"rate", stream.rate()},
        {"start_index", wrap_index(stream.start_frame())},
        {"delay_ms", rounded(voice.settings.stream_delay_ms + 1000 * card.period_s())},
        {"drift_ppm", rounded(stream.drift_ppm() - card.drift_ppm())}};
  }
  json["settings"] = settings_json(voice.settings);
  return json;
}

Json describe_audio(const HostStatus& host, const Integrator& integrator) {
  return {{"driver", host.driver},
          {"device", host.device},
          {"rate", integrator.format().rate},
          {"block", integrator.period()},
          {"channels", integrator.format().channels},
          {"inputs", integrator.format().inputs},
          {"ceiling_db", integrator.format().ceiling_db},
          {"device_latency_frames", host.device_latency_frames},
          {"running", host.running},
          {"realtime", host.realtime},
          {"memory_locked", host.memory_locked},
          {"load", rounded(host.load)},
          {"xruns", host.xruns},
          {"frames", integrator.frames_rendered()},
          {"unsent_frames", integrator.overflows().audio_frames},
          {"lost_notices", integrator.overflows().notices}};
}

}  // namespace

std::string status_json(const StatusSources& sources, std::string_view voice,
                        std::size_t first_voice) {
  Json voices = Json::array();
  std::size_t position = 0;
  std::size_t bytes = 0;
  for (const auto& [name, each] : sources.roster.voices()) {
    if (voice.empty() ? position++ < first_voice : name != voice) continue;
    Json described = describe(*each, sources.integrator.clock());
    bytes += described.dump().size() + 1;
    if (bytes > room_for_voices) break;
    voices.push_back(std::move(described));
  }
  const HostStatus& host = sources.host;
  Json status{{"version", SYRINX_VERSION},
              {"uptime_s", rounded(host.uptime_s)},
              {"simd", supported_kernels().front().target},
              {"audio", describe_audio(host, sources.integrator)},
              {"network",
               {{"datagrams", host.datagrams},
                {"ignored_datagrams", host.ignored_datagrams},
                {"unsent_datagrams", host.unsent_datagrams},
                {"errors", sources.refusals},
                {"waiting_messages", sources.waiting_messages}}},
              {"max_voices", sources.roster.policy().max_voices},
              {"voice_count", sources.roster.voices().size()},
              {"first_voice", first_voice},
              {"voices", voices}};
  for (const auto& [name, design] : sources.roster.policy().designs) {
    if (sources.roster.find(name) == nullptr) status["stopped_experiments"].push_back(name);
  }
  if (!host.record_folder.empty() || !host.record.fault.empty()) {
    status["record"] = {{"folder", host.record_folder},
                        {"fault", host.record.fault},
                        {"lost_entries", host.record.lost_entries},
                        {"behind_s", rounded(host.record.behind_s)},
                        {"free_bytes", host.free_bytes}};
  }
  // A device's name need not be UTF-8.
  return status.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace syrinx
