#include "server/web/metrics.hpp"

#include <fmt/format.h>

namespace syrinx {
namespace {

/// Voices' names need no escaping, since they hold only letters, digits and `_-.`.
class Exposition {
 public:
  void family(std::string_view name, std::string_view help, std::string_view type = "") {
    if (type.empty()) type = name.ends_with("_total") ? "counter" : "gauge";
    text += fmt::format("# HELP syrinx_{0} {1}\n# TYPE syrinx_{0} {2}\n", name, help, type);
  }
  template <class Number>
  void sample(std::string_view name, std::string_view labels, Number value) {
    text += labels.empty() ? fmt::format("syrinx_{} {}\n", name, +value)
                           : fmt::format("syrinx_{}{{{}}} {}\n", name, labels, +value);
  }
  template <class Number>
  void one(std::string_view name, std::string_view help, Number value) {
    family(name, help);
    sample(name, "", value);
  }

  std::string text;
};

void add_voices(Exposition& out, const std::vector<VoiceStatus>& voices) {
  const auto each = [&](std::string_view name, std::string_view help, auto value_of) {
    out.family(name, help);
    for (const VoiceStatus& voice : voices) {
      if (const std::optional<double> value = value_of(voice))
        out.sample(name, fmt::format(R"(voice="{}")", voice.name), *value);
    }
  };
  const auto count = [&](std::string_view name, std::string_view help,
                         std::uint64_t VoiceHealth::* field) {
    each(name, help,
         [field](const VoiceStatus& voice) { return static_cast<double>(voice.health.*field); });
  };
  count("voice_blocks_total", "Blocks received.", &VoiceHealth::blocks);
  count("voice_gaps_total", "Gaps that were bridged.", &VoiceHealth::gaps);
  count("voice_lost_frames_total", "Input frames that were lost or late.",
        &VoiceHealth::lost_frames);
  count("voice_late_blocks_total", "Blocks that came after they were due.",
        &VoiceHealth::late_blocks);
  count("voice_resyncs_total", "Jumps back to the set delay.", &VoiceHealth::resyncs);
  count("voice_clamps_total", "Values outside the stable range.", &VoiceHealth::clamps);
  count("voice_sender_changes_total", "Turns between two senders.", &VoiceHealth::sender_changes);
  count("voice_concealed_frames_total", "Samples of sound that were missing, and were covered.",
        &VoiceHealth::concealed_frames);
  count("voice_howls_total", "Times that the direct path fed back.", &VoiceHealth::howls);
  each("voice_level_ratio", "The recent peak, of full scale.",
       [](const VoiceStatus& voice) { return voice.level; });
  each("voice_idle_seconds", "Since it was last driven.", [](const VoiceStatus& voice) {
    return voice.source != "none" ? std::optional(voice.idle_s) : std::nullopt;
  });
  each("voice_drift_ratio", "How much faster the sender's clock runs than the card's.",
       [](const VoiceStatus& voice) {
         return voice.stream ? std::optional(voice.stream->drift_ppm / 1e6) : std::nullopt;
       });
  each("voice_trials_total", "Trials of its experiment.", [](const VoiceStatus& voice) {
    return voice.experiment ? std::optional(static_cast<double>(voice.progress.trials))
                            : std::nullopt;
  });
}

/// With a bucket an octave.
void add_latencies(Exposition& out, const Latencies& latencies) {
  out.family("latency_seconds", "From a datagram's arrival to its sound's leaving the daemon.",
             "histogram");
  for (const LatencyHistogram* histogram : latencies.all()) {
    const std::string path = fmt::format(R"(path="{}")", histogram->path);
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < histogram->counts.size(); ++i) {
      total += histogram->counts[i];
      if (i % LatencyHistogram::buckets_an_octave != 0) continue;
      const bool last = i + 1 == histogram->counts.size();
      out.sample("latency_seconds_bucket",
                 fmt::format(R"({},le="{}")", path,
                             last ? "+Inf" : fmt::format("{}", LatencyHistogram::upper_bound_s(i))),
                 total);
    }
    out.sample("latency_seconds_sum", path, histogram->sum_s);
    out.sample("latency_seconds_count", path, total);
  }
}

}  // namespace

std::string metrics_text(const Snapshot& snapshot) {
  const HostStatus& host = snapshot.host;
  Exposition out;
  out.one("uptime_seconds", "Since the daemon started.", host.uptime_s);
  out.one("audio_running", "Whether the device asks for audio.", host.running);
  out.one("audio_load_ratio", "The share of its time that the integrator works.", host.load);
  out.one("audio_xruns_total", "Dropouts.", host.xruns);
  out.one("audio_late_periods_total", "Periods that were finished after the next was due.",
          host.late_periods);
  out.one("audio_frames_total", "Frames rendered.", snapshot.frames);
  out.one("audio_unsent_frames_total", "Frames that a full queue dropped.",
          snapshot.overflows.audio_frames);
  out.one("datagrams_total", "Datagrams from hosts that are allowed.", host.datagrams);
  out.one("ignored_datagrams_total", "Datagrams from the others.", host.ignored_datagrams);
  out.one("dropped_datagrams_total", "Datagrams of a sender that was too fast.",
          host.dropped_datagrams);
  out.one("refusals_total", "Messages that were refused.", snapshot.refusals);
  out.one("recording", "Whether there is a record.", !host.record_folder.empty());
  if (!host.record_folder.empty()) {
    out.one("record_failing", "Whether the disk refuses it.", !host.record.fault.empty());
    out.one("record_free_bytes", "The room on its disk.", host.free_bytes);
    out.one("record_lost_entries_total", "Entries that a slow disk cost.",
            host.record.lost_entries);
  }
  out.one("voices", "Voices that exist.", snapshot.voice_count);
  out.one("alarms", "Alarms that hold.", snapshot.alarms.size());
  out.family("alarm", "1 for each of them.");
  for (const Alarm& alarm : snapshot.alarms)
    out.sample("alarm", fmt::format(R"(voice="{}",cause="{}")", alarm.voice, alarm.cause), 1);
  add_voices(out, snapshot.voices);
  add_latencies(out, snapshot.latencies);
  return out.text;
}

std::string ailment(const Snapshot& snapshot) {
  std::string text;
  for (const Alarm& alarm : snapshot.alarms) text += (text.empty() ? "" : "\n") + alarm.sentence();
  return text;
}

}  // namespace syrinx
