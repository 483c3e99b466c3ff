// `rehearse`: a voice's experiment or prosthesis on a recording, with no daemon.
#include <fmt/format.h>

#include "clients/cli/pictures.hpp"
#include "clients/cli/report.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/dsp/decibels.hpp"
#include "server/files/settings_file.hpp"
#include "server/files/sound_file.hpp"
#include "server/record/record_writer.hpp"
#include "server/record/run_recorder.hpp"

namespace syrinx {
namespace {

constexpr std::size_t most_trials_shown = 40;

std::string chosen_voice(const Config& config, const Options& options) {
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

}  // namespace

/// It starts from the first trial, and neither reads nor writes the experiment's state file.
Report rehearse(const Options& options) {
  check_output_of(options);
  const Config config = read_config(options.config);
  const std::string name = chosen_voice(config, options);
  const VoiceSettings voice = config.settings_of(name);
  std::shared_ptr<ExperimentConfig> design;
  if (const auto found = config.experiments.find(name); found != config.experiments.end())
    design = std::make_shared<ExperimentConfig>(*found->second);
  const std::optional<Path> picture =
      picture_path(options, options.output.empty() ? options.config : options.output);
  const Signal signal = read_channels(options.inputs, options.hints);
  if (design && options.phase > design->phases.size())
    throw BadInput("expected a --phase from 1 to {}", design->phases.size());

  const WallTime began = std::chrono::system_clock::now();
  RecordWriter writer({options.record}, began, {{"driver", "rehearsal"}});
  std::optional<RunRecorder> run;
  std::optional<Experiment> experiment;
  Json events = Json::array();
  OfflineSetup attendance{
      design ? &experiment.emplace(*design, options.rate,
                                   ExperimentProgress{.phase = options.phase - 1})
             : nullptr,
      [&](const Event& event) {
        if (run) run->tell(event);
        Json line = describe(event, design.get());
        if (line.is_null() || line["event"] == "close") return;
        line.update(
            {{"frame", event.at}, {"seconds", static_cast<double>(event.at) / options.rate}});
        events.push_back(std::move(line));
      }};
  if (!options.record.empty()) {
    run.emplace(
        writer, 1,
        entry::Begin{name, "render", options.rate, std::make_shared<VoiceSettings>(voice), design},
        [&](Frame frame) {
          return began + std::chrono::microseconds(frame * 1000000 / options.rate);
        });
    attendance.record = [&](Frame first, std::span<const float> sound) { run->play(first, sound); };
  }

  Report report{.json = {{"voice", name}}};
  std::vector<float> sound;
  {
    OfflineVoice offline(voice, signal.rate, options.rate, supported_kernels().front(), attendance);
    const auto stride = static_cast<std::size_t>(signal.rate);
    for (std::size_t first = 0; first < signal.frames(); first += stride) {
      const Signal block = signal.slice(first, stride);
      std::ranges::copy(offline.render(block), std::back_inserter(sound));
      if (run) run->hear({1, static_cast<Position>(first), block, true});
      if (const std::string fault = writer.flush(); !fault.empty()) throw BadInput("{}", fault);
    }
    report.describe_clamps(offline.take_clamps());
    report.describe_advice(offline.advice());
  }
  run.reset();
  if (const std::string fault = writer.flush(); !fault.empty()) throw BadInput("{}", fault);

  if (design) describe_trials(events, report);
  check_daemons_ceiling(config, sound, report);
  report.json["events"] = std::move(events);
  if (!options.output.empty()) write_sound(options.output, sound, options.rate);
  report.describe_sound(sound, options.rate, options.output);
  if (voice.alteration().mute_left == 0) report.describe_silence(signal);
  if (!options.record.empty()) {
    report.json["record"] = writer.folder().string();
    report.line("recorded into {}", writer.folder().string());
  }
  if (picture) write_picture(*picture, sound, options.rate, signal, voice, options, report);
  return report;
}

}  // namespace syrinx
