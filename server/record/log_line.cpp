// Each event's fields are listed once, in a `fields` that both writes and reads them.
#include "server/record/log_line.hpp"

#include <cctz/time_zone.h>

#include <map>

#include "protocol/overloaded.hpp"
#include "server/record/json_fields.hpp"

namespace syrinx {
namespace {

// Each returns the event's name.
template <class Io>
struct Lines {
  const char* fields(event::LogBegan& log) {
    io("format", log.format)("version", log.version)("simd", log.simd)("mode", log.mode);
    io.if_any("driver", log.driver).if_any("device", log.device).if_any("rate", log.rate);
    io.if_any("block", log.block).if_any("ceiling_db", log.ceiling_db);
    io.if_any("timetags", log.timetags);
    return "log";
  }

  const char* fields(event::RunSetup& run, const char* name) {
    io("folder", run.folder)("clock", run.clock)("rate", run.rate)("keeps_past", run.keeps_past);
    io("settings", run.settings).if_any("takes_sound", run.takes_sound);
    io.if_any("prosthesis", run.prosthesis).if_any("experiment", run.experiment);
    io.if_any("sound_edition", run.sound_edition);
    return name;
  }
  const char* fields(event::RunBegan& run) { return fields(run, "open"); }
  const char* fields(event::RunRestated& run) { return fields(run, "settings"); }

  void judgement(event::Judgement& seen) {
    io("bout", seen.bout)("syllable", seen.syllable)("pitch_hz", seen.hz);
    io.if_any("feature", seen.feature);
    io.if_any(facts_of(seen.feature).threshold_key, seen.threshold).if_any("label", seen.label);
    io.if_any("score", seen.score, 3)("phase", seen.phase)("kind", seen.phase_kind);
    io.if_any("context", seen.context).if_any("catch_bout", seen.in_catch_bout);
  }

  const char* fields(event::Rendition& sung) {
    judgement(sung);
    io("onset_frame", sung.onset).if_any("sung_ms", sung.sung_ms, 2);
    io.if_any("level_db", sung.level_db, 2).if_any("masked", sung.masked);
    io.if_any("follows_masking", sung.follows_masking).if_any("end_masked", sung.end_masked);
    io.if_any("interval_ms", sung.interval_ms, 2);
    io.if_any("trigger", sung.trigger)("met", sung.met).if_any("trial", sung.trial);
    io.if_any("catch", sung.is_catch).if_any("hit", sung.is_hit);
    return "rendition";
  }

  const char* fields(event::Trial& trial) {
    judgement(trial);
    io("trial", trial.trial)("strength", trial.strength)("catch", trial.is_catch);
    io("hit", trial.is_hit).if_any("unheard", trial.unheard);
    io("added", trial.added)("applied", trial.applied).if_any("stimulus", trial.stimulus);
    return "trial";
  }

  const char* fields(event::TrialHeard& heard) {
    io("trial", heard.trial).if_any("loop_ms", heard.loop_ms, 3);
    io.if_any("heard_db", heard.heard_db, 1).if_any("gain_db", heard.gain_db, 1);
    return "trial_heard";
  }

  const char* fields(event::FileBegan& file) {
    io("path", file.path)("first", file.first)("holds", file.holds)("rate", file.rate);
    io.if_any("layout", file.layout).if_any("direct_delay", file.direct_delay);
    if (file.holds == "input") io("take", file.take);
    return "file";
  }

  const char* fields(event::Lost& lost) {
    io("what", lost.what).if_any("count", lost.count).if_any("reason", lost.reason);
    return "lost";
  }

  // clang-format off
  const char* fields(event::Changed& e) { io.spread(e.assignment); return "set"; }
  const char* fields(event::Held& e) { io.spread(e); return "hold"; }
  const char* fields(event::SongAsked& e) { io("name", e.name); return "sing"; }
  const char* fields(event::TrialEnded& e) { io("trial", e.trial)("limited_db", e.limited_db); return "trial_end"; }
  const char* fields(event::PhaseBegan& e) { io("phase", e.phase)("kind", e.kind); return "phase"; }
  const char* fields(event::StimulusCut& e) { io("trial", e.trial); return "stimulus_cut"; }
  const char* fields(event::ContextBegan& e) { io("name", e.name).if_any("cue", e.by_cue); return "context"; }
  const char* fields(event::Outlet& e) { io.if_any("unheard", e.unheard); return "outlet"; }
  const char* fields(event::DirectDelay& e) { io("ms", e.ms); return "direct_delay"; }
  const char* fields(event::Howl& e) { io("stage", e.stage)("cut_db", e.cut_db); return "howl"; }
  const char* fields(event::Microphone& e) { io.if_any("fault", e.fault); return "microphone"; }
  const char* fields(event::Ignored& e) { io("label", e.label)("onset_frame", e.onset)("cause", e.cause); return "ignored"; }
  const char* fields(event::Crosstalk& e) { io("heard_by", e.heard_by); return "crosstalk"; }
  const char* fields(event::TakeBegan& e) { io("take", e.take).if_any("stream_delay_ms", e.stream_delay_ms, 3); return "take"; }
  const char* fields(event::Gap& e) { io("input_frames", e.input_frames); return "gap"; }
  const char* fields(event::Concealed& e) { io("input_frames", e.input_frames); return "concealed"; }
  const char* fields(event::LateBlock& e) { io("frames_late", e.frames_late); return "late_block"; }
  const char* fields(event::SoundJump& e) { io("frames_late", e.frames_late); return "sound_jump"; }
  const char* fields(event::EarlyCommand& e) { io("frames_early", e.frames_early); return "early_command"; }
  const char* fields(event::Clamped& e) { io("values", e.values); return "clamp"; }
  const char* fields(event::TwoSenders& e) { io("one", e.one)("other", e.other); return "two_senders"; }
  const char* fields(event::DeviceLost& e) { io.if_any("cause", e.cause); return "device_lost"; }
  const char* fields(event::ClockStep& e) { io("seconds", e.seconds); return "clock_step"; }
  const char* fields(event::FileEnded& e) { io("path", e.path)("frames", e.frames); return "file_end"; }
  const char* fields(event::Resting& e) { io.if_any("cause", e.cause); return "rest"; }
  const char* fields(event::Alarm& e) { io("cause", e.cause)("text", e.text)("active", e.active); return "alarm"; }
  // clang-format on

  static const char* fields(event::Anchor& /*anchor*/) { return "anchor"; }
  static const char* fields(event::Closing& /*closing*/) { return "close"; }
  static const char* fields(event::DeviceBack& /*back*/) { return "device_back"; }
  static const char* fields(event::DeviceRewired& /*rewired*/) { return "device_rewired"; }
  static const char* fields(event::HoldExpired& /*expired*/) { return "hold_expired"; }
  static const char* fields(event::InputBack& /*back*/) { return "input_back"; }
  static const char* fields(event::InputLost& /*lost*/) { return "input_lost"; }
  static const char* fields(event::MotifBegan& /*began*/) { return "motif_start"; }
  static const char* fields(event::MotifEnded& /*ended*/) { return "motif_stop"; }
  static const char* fields(event::Reloaded& /*reloaded*/) { return "reload"; }
  static const char* fields(event::Resync& /*resync*/) { return "resync"; }
  static const char* fields(event::RunEnded& /*ended*/) { return "end"; }
  static const char* fields(event::Stopped& /*stopped*/) { return "stop"; }
  static const char* fields(event::StrayBlock& /*stray*/) { return "stray_block"; }
  static const char* fields(event::TriggerIgnored& /*ignored*/) { return "trigger_ignored"; }
  static const char* fields(event::Xrun& /*xrun*/) { return "xrun"; }

  Io io;
};

template <class Io>
const char* visit_fields(Io io, LogEvent& event) {
  Lines<Io> lines{io};
  return std::visit([&](auto& what) { return lines.fields(what); }, event);
}

template <std::size_t... Index>
std::map<std::string, LogEvent> blank_events(std::index_sequence<Index...> /*all*/) {
  std::map<std::string, LogEvent> by_name;
  for (LogEvent blank : {LogEvent(std::in_place_index<Index>)...})
    by_name.emplace(visit_fields(NoFields(), blank), blank);
  return by_name;
}

void write_event(LogEvent event, nlohmann::ordered_json& json) {
  const char* name = visit_fields(FieldWriter{json}, event);
  json["event"] = name;
}

}  // namespace

std::optional<LogEvent> for_the_log(const Event& event) {
  using Logged = std::optional<LogEvent>;
  return std::visit(Overloaded{[](const event::Opened&) { return Logged(); },
                               [](const event::Steered&) { return Logged(); },
                               [](const event::Shaped&) { return Logged(); },
                               [](const event::Advanced&) { return Logged(); },
                               [](const event::Electrodes&) { return Logged(); },
                               [](const auto& what) { return Logged(what); }},
                    event.what);
}

nlohmann::ordered_json json_of(const LogEvent& event) {
  nlohmann::ordered_json json{{"event", ""}};
  write_event(event, json);
  return json;
}

nlohmann::ordered_json json_of(const LogLine& line) {
  nlohmann::ordered_json json{{"event", ""}, {"time", utc_text(line.time)}};
  FieldWriter io{json};
  io.if_any("frame", line.frame).if_any("voice", line.voice).if_any("run", line.run);
  if (line.position && *line.position == std::floor(*line.position))
    io("position", static_cast<Position>(*line.position));
  else
    io.if_any("position", line.position, 2);
  write_event(line.what, json);
  return json;
}

std::optional<LogLine> log_line_in(const nlohmann::ordered_json& json, BorrowedTexts& texts) {
  static const std::map<std::string, LogEvent> blanks =
      blank_events(std::make_index_sequence<std::variant_size_v<LogEvent>>());
  const auto blank = blanks.find(json.at("event").get_ref<const std::string&>());
  if (blank == blanks.end()) return std::nullopt;
  LogLine line{blank->second};
  FieldReader io{json, texts};
  io.if_any("frame", line.frame).if_any("voice", line.voice).if_any("run", line.run);
  io.if_any("position", line.position);
  visit_fields(io, line.what);
  return line;
}

std::string utc_text(WallTime time) {
  return cctz::format("%Y-%m-%dT%H:%M:%E6SZ", time, cctz::utc_time_zone());
}

std::optional<WallTime> parse_utc(const std::string& text) {
  constexpr std::chrono::years latest{250};  // From 1970. A WallTime holds 292.
  cctz::time_point<std::chrono::microseconds> time;
  if (!cctz::parse("%Y-%m-%dT%H:%M:%E*S%Ez", text, cctz::utc_time_zone(), &time) ||
      time.time_since_epoch().count() < 0 || time.time_since_epoch() > latest)
    return std::nullopt;
  return time;
}

}  // namespace syrinx
