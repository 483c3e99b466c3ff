// All that a record's log can say: an engine's events, and those of the threads round it.
// docs/record.md describes their lines.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "server/engine/event.hpp"

namespace syrinx {

inline constexpr int record_format = 2;

/// Numbers the runs of a record from 1. A run is one life of a voice in an engine. 0 is the daemon.
using RunId = std::uint64_t;

namespace event {

/// Heads each file. A rehearsal has no device.
struct LogBegan {
  [[nodiscard]] bool is_rehearsal() const { return driver == "rehearsal"; }

  std::string driver{}, device{};
  int rate = 0, block = 0;
  std::optional<double> ceiling_db{};
  std::string timetags{};

  int format = record_format;
  std::string version{}, simd{}, mode{};
};
struct Stopped {};

struct Prosthesis {
  std::string motif{};
  std::size_t opening_ms = 0;
  double start_r = 0, tolerance = 0;
};
struct RunSetup {
  std::string folder{};
  std::string clock{};  ///< "card" or "render"
  int rate = 0;
  bool keeps_past = false, takes_sound = false;
  /// Never null.
  std::shared_ptr<const VoiceSettings> settings{};
  std::optional<Prosthesis> prosthesis{};
  /// Null if it has none. One that was read back names its files, and has none of their contents.
  std::shared_ptr<const ExperimentConfig> experiment{};
  int sound_edition = 0;
};
struct RunBegan : RunSetup {};
/// At the head of a later log, which can then be read without those before it.
struct RunRestated : RunSetup {};
struct RunEnded {};

struct Held {
  std::vector<request::ChannelValue> values{};
  std::optional<request::Note> note{};
};
struct SongAsked {
  std::string name{};  ///< Empty for the voice's own generator.
};

// The sender's position is that of the line.
struct TakeBegan {
  std::uint64_t take = 0;
  std::optional<double> stream_delay_ms{};
};
/// Between two of these, or one and a take's start, the position runs in a straight line.
struct Anchor {};
struct StrayBlock : Fault {};
struct Resync : Fault {};
struct TwoSenders : Fault {
  std::string one{}, other{};
};
/// Another voice's microphone has heard one of its trials.
struct Crosstalk : Fault {
  std::string heard_by{};
};
/// From the line's frame on, nothing came in, or the microphone gave one value.
struct InputLost {};
struct InputBack {};

/// One has begun or ended, for the line's voice or for the daemon.
struct Alarm {
  std::string cause{}, text{};
  bool active = false;
};
/// The configuration was read again. Each changed voice begins a new run.
struct Reloaded {};

struct DeviceLost {
  std::string cause{};
};
struct DeviceBack {};
struct DeviceRewired : Fault {};
struct ClockStep : Fault {
  double seconds = 0;
};

struct FileBegan {
  std::string path{};
  std::string holds{};  ///< "audio", "direct" or "input"
  double rate = 0;
  Position first = 0;
  std::string layout{};  ///< Of an input, as is the take.
  std::uint64_t take = 0;
  /// If it has one, this input is also what the direct path took in, so many frames later.
  std::optional<Frame> direct_delay{};
};
struct FileEnded {
  std::string path{};
  std::int64_t frames = 0;
};
/// The record could not keep something.
struct Lost : Fault {
  std::string what{};
  std::int64_t count = 0;  ///< Of lines, rows, entries or frames, if that is known.
  std::string reason{};
};

}  // namespace event

using LogEvent = std::variant<
    event::Stopped, event::LogBegan, event::RunBegan, event::RunRestated, event::RunEnded,
    event::Changed, event::Closing, event::Rendition, event::Ignored, event::Trial,
    event::TrialEnded, event::TrialHeard, event::Microphone, event::Crosstalk,
    event::TriggerIgnored, event::PhaseBegan, event::Outlet, event::DirectDelay, event::Howl,
    event::MotifBegan, event::MotifEnded, event::Gap, event::LateBlock, event::Clamped, event::Xrun,
    event::Concealed, event::SoundJump, event::HoldExpired, event::EarlyCommand, event::Held,
    event::SongAsked, event::TakeBegan, event::Anchor, event::StrayBlock, event::Resync,
    event::TwoSenders, event::InputLost, event::InputBack, event::DeviceLost, event::DeviceBack,
    event::DeviceRewired, event::ClockStep, event::FileBegan, event::FileEnded, event::Lost,
    event::Resting, event::Alarm, event::Reloaded, event::StimulusCut, event::ContextBegan>;

/// Empty for those that have no line: the gestures have tables, and the progress a file.
std::optional<LogEvent> for_the_log(const Event& event);

}  // namespace syrinx
