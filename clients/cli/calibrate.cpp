// `calibrate`: a rig's recording to the voice that follows that bird.
#include <fmt/ranges.h>

#include "analysis/plot/calibration_figure.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/pictures.hpp"
#include "clients/cli/song_input.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/config/settings_file.hpp"
#include "server/sound_files/sound_file.hpp"

namespace syrinx {
namespace {

struct CalibrateOptions {
  std::vector<std::string> inputs;
  InputHints hints;
  Excerpt excerpt;
  std::string output;
  std::vector<std::string> segments;
  double crossover_hz = paper_crossover_hz;
  VoiceOptions voice;
  std::optional<std::string> plot;
};

void describe_sides(const Calibration& calibration, Report& report) {
  for (std::size_t side = 0; side < source_count; ++side) {
    const std::optional<MuscleFit>& fit = calibration.sides[side].fit;
    if (!fit) continue;
    const std::string name(name_of(emg_channels[side]));
    const std::size_t ms = calibration.sides[side].fitted.size() * pitch_hop_ms;
    report.json[name] = {
        {"fitted_ms", ms}, {"explained", fit->explained}, {"monotonic", fit->monotonic}};
    report.line(
        "{}: β = {:.4g} {:+.4g}·v {:+.4g}·v², lead {:g} ms; explains {:.0f}% of the pitch's "
        "scatter in {} ms of notes",
        name, fit->map.a0, fit->map.a1, fit->map.a2, 1000 * fit->map.lead_s, 100 * fit->explained,
        ms);
  }
}

void describe_scores(const Calibration& calibration, Report& report) {
  std::vector<std::string> segments;
  for (const Span segment : calibration.segments) {
    const double from_s = static_cast<double>(segment.first_ms) / 1000;
    const double to_s = static_cast<double>(segment.last_ms) / 1000;
    report.json["segments"].push_back({{"from_s", from_s}, {"to_s", to_s}});
    segments.push_back(fmt::format("{} to {} s", from_s, to_s));
  }
  Report fitted;
  fitted.describe_comparison(calibration.fitted);
  report.json["fitted"] = fitted.json;
  report.line("fitted on {}: d_pitch {:.3f}", fmt::join(segments, " and "),
              calibration.fitted.pitch.mean);
  if (calibration.held_out.frames == 0) {
    report.warnings.emplace_back("no song is left outside the segments, so the voice is untested");
    return;
  }
  report.line("on the song that was not fitted:");
  report.describe_comparison(calibration.held_out);
  if (const std::optional<PitchErrors> errors = calibration.pitch_errors) {
    report.json["pitch_error"] = {{"polynomial", errors->polynomial}, {"history", errors->history}};
    report.line(
        "error in pitch: {:.3f} by the polynomial, {:.3f} by the muscles' history; the voice uses "
        "the {}",
        errors->polynomial, errors->history,
        VoiceSettings(calibration.settings).emg_pitch > 0 ? "history" : "polynomial");
  }
  if (const std::optional<double> r = calibration.emg_alone_r) {
    report.json["emg_alone_envelope_r"] = *r;
    report.line("from EMG alone: envelope r {:.3f}", *r);
  }
}

/// A voice file gives its organ and its options. What was fitted to another recording is left out.
SettingList settings_to_hold(const VoiceOptions& options) {
  SettingList held = VoiceOptions{options.file, {}}.normal_form_settings();
  std::erase_if(held, [](const request::Set& set) {
    constexpr std::array fitted{"emg_left_",         "emg_right_",         "hum_hz",
                                "pressure_polarity", "pressure_threshold", "pressure_hysteresis",
                                "pressure_full",     "sound_min_db",       "sound_full_db",
                                "emg_pitch",         "emg_highpass_hz",    "gain_db"};
    return std::ranges::any_of(fitted,
                               [&](const char* start) { return set.key.starts_with(start); });
  });
  std::erase_if(held, [](const request::Set& set) {
    return set.key == "sides" && to_string(set.value) == "history";
  });
  std::ranges::move(VoiceOptions{"", options.pairs}.normal_form_settings(),
                    std::back_inserter(held));
  return held;
}

Span parse_span(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ':');
  const double from = parse_number(parts[0]).value_or(NAN);
  const double to = parts.size() == 2 ? parse_number(parts[1]).value_or(NAN) : NAN;
  const bool in_order = from >= 0 && to > from && to < 1e9;
  if (!in_order)
    throw BadInput("expected FROM:TO in seconds, such as 1.2:1.35, got '{}'", printable(text));
  return {std::llround(1000 * from), std::llround(1000 * to)};
}

/// A pipe can be read only once, so it is held.
RigRecording recording_of(SignalReader& reader, const CalibrateOptions& options) {
  const auto is_pipe = [](const std::string& name) { return std::filesystem::is_other(name); };
  if (std::ranges::any_of(options.inputs, is_pipe)) return read_all(reader, options.inputs.front());
  return {reader,
          [&options] { return open_input(options.inputs, options.hints, options.excerpt).reader; }};
}

Report run_calibrate(const CalibrateOptions& options) {
  if (!has_extension(options.output, ".toml"))
    throw BadUsage("{}: expected a name that ends in .toml", options.output);
  check_voice_output(options.output, options.voice);
  const Path picture =
      picture_path(options.plot.value_or(""), options.output, ".calibration.png").value_or("");
  const Input input = open_input(options.inputs, options.hints, options.excerpt);
  const RigRecording recording = recording_of(*input.reader, options);
  const bool surrogate = is_sound_file(options.inputs[0]) &&
                         SoundFileReader(options.inputs[0]).comment() == surrogate_mark;

  CalibrationPlan plan{{}, options.crossover_hz};
  for (const std::string& segment : options.segments) plan.segments.push_back(parse_span(segment));
  const Calibration calibration = calibrate(recording, settings_to_hold(options.voice), plan);
  const VoiceSettings voice(calibration.settings);
  write_voice_file(options.output, settings_to_keep(voice, calibration.settings),
                   surrogate ? "Calibrated on a surrogate: it suits no bird." : "");

  Report report{.json = {{"voice", options.output},
                         {"surrogate", surrogate},
                         {"settings", settings_json(voice)}},
                .warnings = calibration.flaws};
  report.add_warnings(input.reader->warnings());
  if (surrogate)
    report.line("this recording is a surrogate: what follows is no result on real EMG");
  if (recording.layout().has(Channel::pressure)) {
    report.line("pressure{}: the gate opens at {:.4g} and closes at {:.4g}",
                voice.pressure_polarity < 0 ? ", inverted" : "", voice.pressure_threshold,
                voice.pressure_threshold - voice.pressure_hysteresis);
  }
  describe_sides(calibration, report);
  describe_scores(calibration, report);
  report.line("wrote {}", options.output);
  if (!calibration.sides[left_side].fit && !calibration.sides[right_side].fit) return report;
  write_figure(picture, calibration,
               Path(options.inputs[0]).filename().string() +
                   (surrogate ? " (a surrogate, not real EMG)" : ""),
               calibration.held_out.frames > 0
                   ? "Not fitted:   " + describe_distances(calibration.held_out)
                   : "");
  report.describe_picture(picture);
  return report;
}

}  // namespace

void add_calibrate(Commands& commands) {
  const auto [flags, options] = commands.add(
      "calibrate", "Fit a voice to a recording of sound, pressure and EMG", run_calibrate);
  add_input(
      flags, options.inputs, options.hints, options.excerpt,
      {"A recording with sound, pressure and EMG: one file of several channels, or one for each",
       "Names for its channels, such as sound:pressure:emg_left:emg_right, or "
       "sound=ADC1:emg_left=A-003"});
  flags.add_option("-o,--output", options.output, "The voice file")
      ->required()
      ->type_name("NAME.toml");
  flags
      .add_option("--segment", options.segments,
                  "Seconds to fit on; may be repeated. By default the first half of the song")
      ->type_name("FROM:TO")
      ->allow_extra_args(false)
      ->check(accepted_by(parse_span));
  add_number(flags, "--crossover", options.crossover_hz,
             "The pitch above which the right side sings", 0, 20000)
      ->type_name("HZ");
  add_voice(flags, options.voice);
  add_plot(flags, options.plot,
           "Where to draw activity against pitch; by default beside the voice file");
  flags.footer("What --set gives is held as it is. The rest of the song tests the voice.");
}

}  // namespace syrinx
