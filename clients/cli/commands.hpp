// What `syrinx` can do. command_line.cpp turns the command line into these options.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "analysis/calibrate/calibration.hpp"
#include "analysis/calibrate/surrogate.hpp"
#include "analysis/fit/gamma_fit.hpp"
#include "analysis/measure/recording.hpp"
#include "firmware-bridge/host/c6713.hpp"
#include "protocol/limits.hpp"
#include "server/engine/settings.hpp"
#include "server/files/gesture_file.hpp"

namespace syrinx {

struct Report;

struct VoiceOptions {
  /// The file's settings and then the pairs, checked. Throws BadInput.
  [[nodiscard]] SettingList settings() const;

  /// Likewise, for a command that works on the normal form alone. Throws BadInput for another
  /// model.
  [[nodiscard]] SettingList normal_form_settings() const;

  std::string file;
  std::vector<std::string> pairs;
};

/// From KEY=VALUE. Throws BadInput unless it is a setting with a value in range.
request::Set parse_pair(const std::string& pair);

/// From PITCH:SCI. Throws BadInput.
Segment parse_segment(const std::string& text);

/// From FROM:TO, in seconds. Throws BadInput.
Span parse_span(const std::string& text);

/// From FROM:TO. Throws BadInput.
std::pair<double, double> parse_range(const std::string& text);

/// The comment in a sound file that `surrogate` wrote.
inline constexpr const char* surrogate_mark =
    "Surrogate pressure and EMG, made up from a song by Syrinx";

struct LoopbackOptions {
  bool wanted = false;
  int output = 1, input = 1;
  double level_db = -30;
  std::size_t count = 40;
};

struct IdentifyOptions {
  std::vector<int> outputs;
  double level_db = -40;
};

struct BridgeOptions {
  std::string rig;  ///< Its address, or its serial port.
  std::string voice = "bird";
  std::string layout = c6713_layout;
  unsigned baud = c6713_baud;
};

struct MapOptions {
  std::string pressure, tension;  ///< FROM:TO, or empty.
  std::size_t size = 160;
};

struct RtpOptions {
  std::uint16_t port = 5004;
  std::string encoding = "L16";
};

struct Options {
  std::vector<std::string> inputs;  ///< Files, or a song's name.
  InputHints hints;
  Excerpt excerpt;
  std::string output;
  std::string gestures;
  std::optional<std::string> plot;  ///< Empty for a picture beside the output.
  std::size_t jobs = 0;             ///< 0 for one a core.
  VoiceOptions voice;
  int rate = default_output_rate;

  std::vector<std::string> segments;
  double crossover_hz = paper_crossover_hz;
  SurrogateRig rig;
  bool stream = false;
  std::string heard;

  std::string config, record;
  std::size_t phase = 1;
  LoopbackOptions loopback;
  IdentifyOptions identify;
  BridgeOptions bridge;
  RtpOptions rtp;
  MapOptions map;

  std::string server = "127.0.0.1:6713";
  std::string voice_name;
  std::size_t redundancy = 0;
  std::size_t round_trips = 2000;
  std::size_t onsets = 100;
};

/// Throws BadInput if the sound cannot be written.
void check_output_of(const Options& options);

/// Throws BadInput if a voice file cannot be written there, or would replace the one that was
/// given.
void check_voice_output(const Path& path, const Options& options);
/// For a voice file: the whole organ, since a daemon may have other defaults; and what was given.
SettingList settings_to_keep(const VoiceSettings& voice, const SettingList& given);

/// Warns if the input has a voice file beside it, as `fit` leaves them, and none was given.
void check_for_forgotten_voice(const Options& options, Report& report);

/// Adds its flaws to the report. Throws BadInput if it is silent, or holds no song.
Analysis analyse_song(Recording& recording, Report& report, const Progress& progress = {});

Report render(const Options& options);
Report sing(const Options& options);
Report map(const Options& options);
Report play(const Options& options);
Report play(const Signal& signal, const Options& options);
Report fit(const Options& options);
Report compare(const Options& options);
Report gamma(const Options& options);
Report calibrate(const Options& options);
Report surrogate(const Options& options);
Report rehearse(const Options& options);
Report replay(const Options& options);
Report loopback(const Options& options);
Report bridge_c6713(const Options& options);
Report bridge_intan(const Options& options);
Report bridge_open_ephys(const Options& options);
Report rtp(const Options& options);
Report identify(const Options& options);
Report status(const Options& options);
Report latency(const Options& options);
Report settings(const Options& options);

}  // namespace syrinx
