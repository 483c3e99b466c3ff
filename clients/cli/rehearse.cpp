// `rehearse`: a voice's experiment or prosthesis on a recording, with no daemon.
#include <fmt/format.h>

#include "clients/cli/flags.hpp"
#include "clients/cli/pictures.hpp"
#include "clients/cli/rehearsal.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/dsp/decibels.hpp"
#include "server/files/settings_file.hpp"
#include "server/files/sound_file.hpp"

namespace syrinx {
namespace {

struct RehearseOptions {
  std::vector<std::string> inputs;
  InputHints hints;
  std::string config, voice_name, record, output;
  std::size_t phase = 1;
  int rate = 0;
  std::optional<std::string> plot;
};

constexpr std::size_t most_trials_shown = 40;

std::string chosen_voice(const Config& config, const RehearseOptions& options) {
  if (config.voices.contains(options.voice_name)) return options.voice_name;
  std::vector<std::string_view> names;
  for (const auto& [name, settings] : config.voices) {
    if (!options.voice_name.empty() || config.experiments.contains(name) ||
        config.motifs.contains(name))
      names.push_back(name);
  }
  if (names.empty())
    throw BadInput("{}: expected a [voice.NAME.experiment] or a [voice.NAME.prosthesis]",
                   options.config);
  if (names.size() == 1 && options.voice_name.empty()) return std::string(names[0]);
  throw BadInput("{}: expected --name with one of its voices: {}", options.config,
                 fmt::join(names, ", "));
}

void describe_trials(const Json& events, Report& report) {
  std::size_t trials = 0;
  std::size_t catches = 0;
  std::size_t pitches = 0;
  double limited_db = 0;
  for (const Json& event : events) {
    pitches += event["event"] == "pitch" ? 1 : 0;
    limited_db = std::max(limited_db, event.value("limited_db", 0.0));
    if (event["event"] != "trial") continue;
    catches += event["catch"] == true ? 1 : 0;
    if (trials == 0)
      report.line("{:>6}{:>10}{:>6}{:>10}{:>10}  {:<10}added", "trial", "at (s)", "bout",
                  "syllable", "pitch", "phase");
    if (++trials > most_trials_shown) continue;
    std::vector<std::string> added;
    for (const auto& [key, value] : event["added"].items())
      added.push_back(fmt::format("{} {:.4g}", key, value.get<double>()));
    if (event.contains("stimulus"))
      added.push_back(printable(event["stimulus"]["file"].get<std::string>()));
    if (added.empty())
      added.emplace_back(event["catch"] == true ? "nothing: a catch trial" : "nothing");
    report.line("{:>6}{:>10.4f}{:>6}{:>10}{:>10.0f}  {:<10}{}", trials,
                event["seconds"].get<double>(), event["bout"].get<int>(),
                event["syllable"].get<int>(), event["pitch_hz"].get<double>(),
                event["kind"].get<std::string>(), fmt::join(added, ", "));
  }
  report.json["trials"] = trials;
  report.line("trials: {}; catch trials among them: {}{}", trials, catches,
              trials > most_trials_shown ? "; --json lists them all" : "");
  if (limited_db > 0)
    report.warnings.push_back(
        fmt::format("the ceiling took up to {} dB off a trial; lower gain_db", limited_db));
  if (trials > 0) return;
  report.warnings.push_back(pitches > 0
                                ? fmt::format("no trial: {} pitches were measured, and none met "
                                              "the rule. A percentile needs 20 first",
                                              pitches)
                                : "no trial: see the trigger's conditions, and its level_db");
}

void describe_started_voice(const Config& config, const std::string& name, Report& report) {
  if (const char* obstacle = config.settings_of(name).obstacle_to_starting())
    report.warnings.push_back(fmt::format("a trial could not start voice {}: {}", name, obstacle));
  else
    report.line("the sound includes voice {}, which each trial starts", name);
}

/// That one acts on the output channel, which a rehearsal does not have.
void check_daemons_ceiling(const Config& config, std::span<const float> sound, Report& report) {
  const Config::Flag* given = config.flag("ceiling_db");
  if (given == nullptr || given->values.empty()) return;
  const double ceiling = from_decibels(parse_number(given->values[0]).value_or(0));
  if (std::ranges::any_of(sound, [=](float sample) { return std::abs(sample) > 1.001 * ceiling; }))
    report.warnings.push_back(
        fmt::format("{}: this ceiling would cut what the bird hears, and neither this sound nor a "
                    "record shows it; give the voice a ceiling_db no higher",
                    given->where));
}

/// It starts from the first trial, and neither reads nor writes the experiment's state file.
Report run_rehearse(const RehearseOptions& options) {
  if (!options.output.empty()) check_sound_output(options.output);
  const Config config = read_config(options.config);
  const std::string name = chosen_voice(config, options);
  const VoiceSettings voice = config.settings_of(name);
  const auto found = config.experiments.find(name);
  const ExperimentConfig* experiment =
      found != config.experiments.end() ? found->second.get() : nullptr;
  const std::optional<Path> picture =
      picture_path(options.plot, options.output.empty() ? options.config : options.output);
  const Signal signal = read_channels(options.inputs, options.hints);
  if (experiment != nullptr && options.phase > experiment->phases.size())
    throw BadInput("expected a --phase from 1 to {}", experiment->phases.size());

  Rehearsal rehearsal(config, name, options.phase - 1, options.rate, options.record);
  const Rendering rendering = rehearsal.run(signal);
  const std::vector<float>& sound = rendering.sound;
  Json events = rehearsal.events();

  Report report{.json = {{"voice", name}}};
  report.describe_clamps(rendering.clamps);
  report.describe_advice(rendering.advice);
  if (experiment != nullptr && !experiment->start_voice.empty())
    describe_started_voice(config, experiment->start_voice, report);
  if (experiment != nullptr) describe_trials(events, report);
  check_daemons_ceiling(config, sound, report);
  report.json["events"] = std::move(events);
  if (!options.output.empty()) write_sound(options.output, sound, options.rate);
  report.describe_sound(sound, options.rate, options.output);
  if (voice.alteration().mute_left == 0) report.describe_silence(signal);
  if (!options.record.empty()) {
    report.json["record"] = rehearsal.record_folder().string();
    report.line("recorded into {}", rehearsal.record_folder().string());
  }
  if (picture)
    write_picture(*picture, sound, options.rate, signal, voice, options.inputs.front(), report);
  return report;
}

}  // namespace

void add_rehearse(Commands& commands) {
  const auto [flags, options] = commands.add(
      "rehearse", "Run a voice's experiment or prosthesis on a recording, with no daemon",
      run_rehearse);
  add_input(flags, options.inputs, options.hints);
  flags.add_option("--config", options.config, "The daemon's configuration")
      ->required()
      ->type_name("FILE.toml");
  flags.add_option("--name", options.voice_name, "The voice, if several have an experiment");
  flags.add_option("--phase", options.phase, "The phase to start at, counting from 1")
      ->transform(within(1, 1000000));
  flags.add_option("--record", options.record, "Also make a record here, as the daemon would")
      ->type_name("DIR");
  add_output(flags, options.output);
  add_rate(flags, options.rate);
  add_plot(flags, options.plot);
}

}  // namespace syrinx
