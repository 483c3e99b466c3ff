// `rehearse`: a voice's experiment or prosthesis on a recording, with no daemon.
#include <fmt/ranges.h>

#include "analysis/syllables/label_search.hpp"
#include "analysis/syllables/trigger_score.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/pictures.hpp"
#include "clients/cli/rehearsal.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/config/settings_file.hpp"
#include "server/dsp/decibels.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {
namespace {

struct RehearseOptions {
  std::vector<std::string> inputs;
  InputHints hints;
  Excerpt excerpt;
  std::string config, voice_name, record, output, at;
  LabelSource labels;
  std::vector<std::string> pairs;
  bool wants_json = false;
  std::size_t phase = 1;
  int rate = 0;
  std::optional<double> echo_db;
  double echo_ms = 10;
  std::optional<std::string> plot;
};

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
  throw BadUsage("{}: expected --name with one of its voices: {}", options.config,
                 fmt::join(names, ", "));
}

/// Only a key with no dot in it can be checked before the configuration is read.
request::Set parse_override(const std::string& pair) {
  const std::size_t equals = pair.find('=');
  if (equals == std::string::npos || pair.find('.') > equals) return parse_pair(pair);
  return {std::string(trimmed(pair.substr(0, equals))),
          std::string(trimmed(pair.substr(equals + 1)))};
}

/// By the songs' own labels, for those that have any.
void describe_syllables_hit(std::span<const SoundInput::Part> songs,
                            std::span<const TrialsFigure::Trial> trials,
                            const RehearseOptions& options, Report& report) {
  std::map<std::string, std::pair<std::size_t, std::size_t>> counts;  // Of trials, and renditions.
  std::size_t strays = 0;
  LabelFinder finder(options.labels, options.excerpt, songs.size(), report.warnings);
  for (std::size_t i = 0; i < songs.size(); ++i) {
    std::optional<Labels> labels;
    try {
      labels = finder.labels_for(songs[i].path);
    } catch (const BadUsage&) {
      throw;
    } catch (const BadInput& error) {
      report.warnings.emplace_back(error.what());
    }
    if (!labels) continue;
    for (const Label& label : *labels) ++counts[label.name].second;
    const double end_s = i + 1 < songs.size() ? songs[i + 1].first_s : INFINITY;
    for (auto trial =
             std::ranges::lower_bound(trials, songs[i].first_s, {}, &TrialsFigure::Trial::from_s);
         trial != trials.end() && trial->from_s < end_s; ++trial) {
      const Label* sung = label_at(*labels, trial->from_s - songs[i].first_s);
      ++(sung != nullptr ? counts[sung->name].first : strays);
    }
  }
  if (counts.empty() && !options.labels.place.empty())
    report.warnings.push_back(
        fmt::format("found no labels in {}: expected {}", options.labels.place, label_file_names));
  if (counts.empty()) return;
  report.line("by the songs' labels, the trials began in:");
  for (const auto& [label, count] : counts) {
    report.json["labels"][label] = {{"trials", count.first}, {"renditions", count.second}};
    if (count.first > 0) report.line("{:>8} of {} {}", count.first, count.second, printable(label));
  }
  report.json["trials_between_labels"] = strays;
  if (strays > 0) report.line("{:>8} in no syllable", strays);
}

void describe_started_voice(const Config& config, const std::string& name, Report& report) {
  if (const char* obstacle = config.settings_of(name).obstacle_to_starting())
    report.warnings.push_back(fmt::format("a trial could not start voice {}: {}", name, obstacle));
  else
    report.line("the sound includes voice {}, which each trial starts", name);
}

/// As the daemon does to an experiment's voice.
void keep_under_daemons_ceiling(Config& config, const std::string& name) {
  const Config::Flag* given = config.flag("ceiling_db");
  if (given == nullptr || given->values.empty()) return;
  const double ceiling_db = parse_number(given->values[0]).value_or(0);
  if (ceiling_db < config.settings_of(name).ceiling_db)
    config.voices[name].push_back({"ceiling_db", ceiling_db});
}

/// It starts from the first trial, and neither reads nor writes the experiment's state file.
Report run_rehearse(const RehearseOptions& options) {
  if (!options.output.empty()) check_sound_output(options.output);
  const std::string name = chosen_voice(read_config(options.config), options);
  SettingList overrides(options.pairs.size());
  std::ranges::transform(options.pairs, overrides.begin(), parse_override);
  Config config = read_config(options.config, name, overrides);
  keep_under_daemons_ceiling(config, name);
  const VoiceSettings voice = config.settings_of(name);
  const auto found = config.experiments.find(name);
  const ExperimentConfig* experiment =
      found != config.experiments.end() ? found->second.get() : nullptr;
  const std::optional<Path> picture =
      picture_path(options.plot, options.output.empty() ? options.config : options.output);
  if (experiment != nullptr && options.phase > experiment->phases.size())
    throw BadUsage("expected a --phase from 1 to {}", experiment->phases.size());

  InputHints hints = options.hints;
  if (hints.layout.empty() && is_sound_file(options.inputs.front()) && voice.motif == nullptr)
    hints.layout = "sound";
  const Input input = open_input(options.inputs, hints, options.excerpt);
  OfflineRun run(*input.reader);
  if (options.echo_db && !run.layout().has(Channel::sound))
    throw BadUsage("--echo-db needs a microphone's `sound`, and this input has only {}",
                   run.layout().text());
  if (options.echo_db)
    run.play_in(
        {*options.echo_db, options.echo_ms, run.input_rate(), static_cast<double>(options.rate)});
  const bool draws_trials = picture && experiment != nullptr && run.layout().has(Channel::sound);
  if (picture && !draws_trials) run.keep_all();
  RehearsalLog log(options.rate, options.wants_json, draws_trials);
  Rehearsal rehearsal(
      config, name, options.phase - 1, options.rate, options.record,
      options.at.empty() ? std::nullopt : std::optional(parse_local_time(options.at)), log);
  rehearsal.run(run, options.output);

  Report report{.json = {{"voice", name}}};
  if (experiment != nullptr) {
    if (!experiment->start_voice.empty())
      describe_started_voice(config, experiment->start_voice, report);
    log.describe_trials(report);
    if (input.sound != nullptr)
      describe_syllables_hit(input.sound->parts(), log.trials(), options, report);
  }
  report.json["events"] = log.take_events();
  run.describe(voice.alteration().mute_left != 0, report);
  if (!options.record.empty()) {
    report.json["record"] = rehearsal.record_folder().string();
    report.line("recorded into {}", rehearsal.record_folder().string());
  }
  if (picture) run.draw(*picture, voice, options.inputs.front(), report);
  if (picture && draws_trials) {
    write_figure(*picture, log.take_figure());
    report.describe_picture(*picture);
  }
  return report;
}

}  // namespace

void add_rehearse(Commands& commands) {
  const auto [flags, options] = commands.add(
      "rehearse", "Run a voice's experiment or prosthesis on a recording, with no daemon",
      run_rehearse);
  add_input(
      flags, options.inputs, options.hints, options.excerpt,
      {"Songs or a folder of them, played one after another as one day; or a rig's recording, "
       "or a table"});
  flags.add_option("--config", options.config, "The daemon's configuration")
      ->required()
      ->type_name("FILE.toml");
  flags.add_option("--name", options.voice_name, "The voice, if several have an experiment");
  flags
      .add_option("--set", options.pairs,
                  "Try another setting, or a key such as trigger.label or experiment.duration_ms; "
                  "may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false)
      ->check(accepted_by(parse_override));
  add_labels(flags, options.labels, "The songs' labels, to say which syllables the trials hit");
  flags.add_option("--phase", options.phase, "The phase to start at, counting from 1")
      ->transform(within(1, 1000000));
  flags.add_option("--record", options.record, "Also make a record here, as the daemon would")
      ->type_name("DIR");
  flags
      .add_option("--at", options.at,
                  "The local time at which it starts, as 2027-03-11T10:00; without it, `hours` are "
                  "not applied")
      ->type_name("TIME")
      ->check(accepted_by(parse_local_time));
  CLI::Option* echo = flags
                          .add_option("--echo-db", options.echo_db,
                                      "The microphone hears the loudspeaker, at this gain")
                          ->transform(within(-120, 40));
  flags.add_option("--echo-ms", options.echo_ms, "And so much later")
      ->transform(within(SimulatedCage::shortest_delay_ms, longest_loop_ms))
      ->needs(echo)
      ->capture_default_str();
  add_output(flags, options.output);
  add_rate(flags, options.rate);
  add_plot(flags, options.plot,
           "Draw the song above what the bird hears, with labels, pitches and trials");
}

}  // namespace syrinx
