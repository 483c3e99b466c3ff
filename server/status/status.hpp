// The JSON that answers `status`. docs/protocol.md describes it.
#pragma once

#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <string>

#include "server/engine/live_engine.hpp"
#include "server/experiment/day_tally.hpp"
#include "server/record/recorder.hpp"
#include "server/status/alarms.hpp"
#include "server/status/latencies.hpp"

namespace syrinx {

/// What only the daemon's edges know.
struct HostStatus {
  std::string driver;
  std::string device;
  bool running = false;
  bool realtime = false;
  bool memory_locked = false;
  std::size_t device_latency_frames = 0;
  std::uint64_t xruns = 0;
  double load = 0;
  double uptime_s = 0;
  std::uint64_t datagrams = 0, ignored_datagrams = 0, unsent_datagrams = 0;
  std::string record_folder{};  ///< Empty if nothing is recorded.
  Recorder::Health record{};
  std::uint64_t free_bytes = 0;
  std::uint64_t late_periods = 0, dropped_datagrams = 0;
  std::string library{}, input_device{}, rtaudio_cost{};
  std::string_view device_fault{}, dropout_remedy{};
  bool record_is_stuck = false;  ///< The disk refuses even the log.
};

/// What has happened to a voice since it came into being. docs/protocol.md explains each count.
struct VoiceHealth {
  std::uint64_t blocks = 0, takes = 0, resyncs = 0;
  std::uint64_t gaps = 0, lost_frames = 0;
  std::uint64_t late_blocks = 0, reordered_blocks = 0, duplicate_blocks = 0, stray_blocks = 0;
  std::uint64_t clamps = 0, sender_changes = 0;
  std::uint64_t concealed_frames = 0, sound_jumps = 0, howls = 0;
};

struct DirectStatus {
  double delay_ms = 0;  ///< 0 until its direct path has run.
  double howl_cut_db = 0;
};

struct VoiceStatus {
  struct Stream {
    double rate;
    Frame start_frame;
    Position start_position;
    double delay_ms, block_ms, drift_ppm;
    std::optional<double> recommended_delay_ms;
    std::optional<std::pair<Frame, Position>> playing{};
  };

  std::string name;
  VoiceSettings settings;
  std::string_view source;  ///< What last drove it.
  std::optional<Layout> layout{};
  std::string sender{};
  double idle_s = 0;
  float level;
  VoiceHealth health;
  std::string_view advice;
  std::size_t subscribers;
  Gesture held;
  DirectStatus direct{};
  std::optional<Stream> stream{};
  std::shared_ptr<const ExperimentConfig> experiment{};  ///< Null if it has no experiment.
  ExperimentProgress progress{};
  std::string experiment_warning{};
  std::vector<DayTally> today{};  ///< By trigger.
  std::string context{};
  Rest rest = Rest::none;
  VoiceSettings configured{};
  std::optional<float> microphone_peak{};
};

/// The daemon at one moment, as plain values that any thread can read. It is quick to take.
struct Snapshot {
  HostStatus host;
  EngineFormat format;
  std::size_t period;
  Frame frames;
  LiveEngine::Overflows overflows;
  std::uint64_t refusals;
  std::size_t waiting_messages;
  std::size_t max_voices, voice_count;
  Latencies latencies;
  std::vector<VoiceStatus> voices{};
  std::vector<std::string> stopped_experiments{}, stopped_senders{}, conflicts{};
  std::vector<Alarm> alarms{};
  std::vector<std::string> stopped_cages{};  ///< Configured, with an experiment or an input.
  std::vector<std::string> rigs{};           ///< Voices that a stream drives, or did.
  std::vector<std::string>
      freed_voices{};  ///< Those of the page that would come back as they were.
};

nlohmann::ordered_json alarm_json(const Alarm& alarm);
/// With no voices.
nlohmann::ordered_json daemon_json(const Snapshot& snapshot);
/// With no settings.
nlohmann::ordered_json voice_json(const VoiceStatus& voice);
/// Names of devices and folders need not be UTF-8.
std::string json_text(const nlohmann::ordered_json& json);

/// With as many of its voices as fit a datagram, from `first_voice` on.
std::string status_json(const Snapshot& snapshot, std::size_t first_voice);

}  // namespace syrinx
