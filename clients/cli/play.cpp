// `play`: a file through the daemon, in real time.
#include "clients/cli/play.hpp"

#include <fmt/ranges.h>

#include "clients/cli/borrowed_voice.hpp"
#include "clients/cli/interruption.hpp"
#include "clients/cli/pictures.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {
namespace {

/// Stopping a voice forgets its settings and held gains. One that existed gets them back, since
/// among them are the ceiling and the cage that someone chose.
class SettingsKeeper {
 public:
  SettingsKeeper(Client& client, const std::string& voice) : client_(client) {
    const Json status = Json::parse(client.voice_status(voice));
    for (const Json& existing : status.at("voices")) {
      for (const auto& [key, value] : existing.at("settings").items()) {
        const Argument argument =
            value.is_string() ? Argument(value.get<std::string>()) : Argument(value.get<double>());
        restoring_.push_back({voice_address(voice, "set"), {key, argument}});
      }
      const Json held = existing.value("held", Json::object());
      for (const auto& [channel, value] : held.items())
        restoring_.push_back({voice_address(voice, channel), {value.get<float>()}});
    }
  }
  SettingsKeeper(const SettingsKeeper&) = delete;
  SettingsKeeper& operator=(const SettingsKeeper&) = delete;
  ~SettingsKeeper() {
    try {
      if (!restoring_.empty()) client_.send_at(WallTime(), restoring_);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the daemon is gone
    }
  }

 private:
  Client& client_;
  std::vector<Message> restoring_;
};

void describe_delivery(const Signal& signal, const Performance& performance, const Json& status,
                       Report& report) {
  const Json& audio = status.at("audio");
  if (!status.contains(Json::json_pointer("/voices/0/stream"))) {
    report.failure = "someone else stopped the voice";
    return;
  }
  const Json& voice = status["voices"][0];
  report.describe_advice(voice.value("warning", ""));
  const Json latency =
      describe_onsets(onset_delays(signal, performance, settings_from(voice.at("settings"))));
  report.json.update({{"driver", audio.at("driver")},
                      {"delay_ms", voice["stream"].at("delay_ms")},
                      {"latency", latency},
                      {"missing_samples", performance.missing_samples}});
  for (const char* key : {"takes", "gaps", "lost_frames", "late_blocks"})
    report.json[key] = voice.at(key);
  report.describe_clamps(voice.at("clamps"));

  if (audio["driver"] == "none")
    report.line("not played aloud: the daemon has no sound card");
  else if (settings_from(voice.at("settings")).output == no_output)
    report.line("not played aloud: the voice has no output; --set output=N gives it one");
  else
    report.line("played on {} '{}'", audio["driver"].get<std::string>(),
                audio.at("device").get<std::string>());
  report.line("delay: {:.2f} ms (a block, stream_delay_ms and one period)",
              report.json["delay_ms"].get<double>());
  if (latency["p50_ms"].is_null()) {
    report.line(
        "latency: not measured, for want of an onset after a silence; try `syrinx latency`");
  } else {
    report.line(
        "latency: median {:.2f} ms, max {:.2f} ms, over {} onsets\n  from {}\n  leaves out {}",
        latency["p50_ms"].get<double>(), latency["max_ms"].get<double>(),
        latency["count"].get<int>() - latency["lost"].get<int>(),
        latency["measures"].get<std::string>(), latency["leaves_out"].get<std::string>());
  }
  if (voice["gaps"] > 0 || voice["takes"] > 1) {
    report.warnings.push_back(
        fmt::format("blocks came late or not at all: {} gaps and {} restarts; --set "
                    "stream_delay_ms=50 rides out more",
                    voice["gaps"].get<int>(), voice["takes"].get<int>() - 1));
  }
  if (performance.missing_samples > 0) {
    report.warnings.push_back(
        fmt::format("{} samples did not come back, and are zeros", performance.missing_samples));
  }
}

/// Running or stopped.
std::vector<std::string> experiment_voices(Client& client) {
  const Json status = whole_status(client);
  std::vector<std::string> names = status.value("stopped_experiments", std::vector<std::string>());
  for (const Json& voice : status.at("voices")) {
    if (voice.contains("experiment") &&
        std::ranges::count(names, voice.at("name").get<std::string>()) == 0)
      names.push_back(voice.at("name"));
  }
  return names;
}

std::string voice_to_play(const StreamOptions& options, std::span<const std::string> experiments) {
  if (!options.tries_experiment)
    return options.voice_name.empty() ? unused_voice_name("play") : options.voice_name;
  if (options.voice_name.empty() && experiments.size() == 1) return experiments.front();
  if (std::ranges::count(experiments, options.voice_name) > 0) return options.voice_name;
  if (experiments.empty())
    throw BadInput("the daemon runs no experiment; give syrinxd its --config");
  throw BadUsage("--experiment: expected --name with one of {}", fmt::join(experiments, ", "));
}

std::int64_t trials_in(const Json& status) {
  return status.value("/voices/0/experiment/trials"_json_pointer, std::int64_t{0});
}

struct PlayOptions : StreamOptions {
  std::vector<std::string> inputs;
  InputHints hints;
  Excerpt excerpt;
};

Report run_play(const PlayOptions& given) {
  PlayOptions options = given;
  if (!options.tries_experiment) options.voice.take_voice_beside(options.inputs.front());
  if (!options.output.empty()) check_sound_output(options.output);
  InputHints hints = options.hints;
  if (options.tries_experiment && hints.layout.empty() && is_sound_file(options.inputs.front()))
    hints.layout = "sound";
  const Input input = open_input(options.inputs, hints, options.excerpt);
  options.voice.refuse_song_controls();
  Signal signal = read_all(*input.reader, options.inputs.front());
  options.voice.override_columns(signal);
  Report report = stream_through_daemon(signal, options.inputs.front(), options);
  report.add_warnings(input.reader->warnings());
  options.voice.describe_voice_taken(report);
  return report;
}

}  // namespace

void add_play(Commands& commands) {
  const auto [flags, options] =
      commands.add("play", "Stream a file through the daemon, and keep what comes back", run_play);
  add_input(flags, options.inputs, options.hints, options.excerpt);
  add_output(flags, options.output);
  options.add_to(flags);
  flags.add_flag("--experiment", options.tries_experiment,
                 "Try the rig: play it to the daemon's experiment, in place of the bird. Its "
                 "trials do not count. With "
                 "several, --name chooses");
  add_plot(
      flags, options.plot,
      "Draw sonograms, pitch and gestures; with no name, beside the output, or else the input");
}

void StreamOptions::add_to(CLI::App& flags) {
  add_voice(flags, voice);
  add_server(flags, server);
  flags
      .add_option("--name", voice_name,
                  "The voice to drive; by default a new one. It is stopped at the end, and gets "
                  "back the settings that it had")
      ->check(accepted_by(check_voice_name));
  add_redundancy(flags, redundancy);
}

Report stream_through_daemon(const Signal& signal, const Path& input,
                             const StreamOptions& options) {
  const std::optional<Path> picture =
      picture_path(options.plot, options.output.empty() ? input : Path(options.output));
  SettingList settings = options.voice.settings();
  Client client(options.server);
  const std::vector<std::string> experiments = experiment_voices(client);
  const std::string voice = voice_to_play(options, experiments);
  const bool has_experiment = std::ranges::count(experiments, voice) > 0;
  const std::int64_t earlier_trials =
      has_experiment ? trials_in(Json::parse(client.voice_status(voice))) : 0;
  client.set_redundancy(options.redundancy);
  const std::atomic<bool>& interrupted = catch_interruption();

  const Performance performance = [&] {
    std::optional<SettingsKeeper> keeper;
    if (has_experiment) {
      client.send({voice_address(voice, "test"), {}});
      client.ping();
    } else {
      keeper.emplace(client, voice);
    }
    send_settings(client, voice, settings);
    return perform(client, voice, signal, [&] { return interrupted.load(); });
  }();
  if (performance.arrivals.empty())
    throw NoAnswer(
        performance.interrupted
            ? "interrupted"
            : "no audio came back; `syrinx status` says whether the daemon's device runs");
  if (!options.output.empty()) write_sound(options.output, performance.sound, performance.rate);

  Report report;
  report.describe_sound(std::ssize(performance.sound), peak_of(performance.sound), performance.rate,
                        options.output);
  const Json status = Json::parse(performance.status);
  SignCheck signs;
  signs.add(signal);
  if (has_experiment) {
    const std::int64_t trials = std::max<std::int64_t>(trials_in(status) - earlier_trials, 0);
    report.json["trials"] = trials;
    report.line("{} trials, which were a test, and do not count in {}'s experiment", trials, voice);
  } else if (status.value("/voices/0/settings/mute"_json_pointer, "") == "both") {
    report.warnings.emplace_back("the voice is muted; --set mute=none lets it be heard");
  } else {
    report.describe_silence(signal.layout, signs);
  }
  if (!experiments.empty() && options.voice_name.empty() && !has_experiment &&
      signal.layout.is_raw())
    report.warnings.push_back(
        fmt::format("this played on a new voice, and not through the experiment of {}; syrinx play "
                    "--experiment does that",
                    fmt::join(experiments, ", ")));
  describe_delivery(signal, performance, status, report);
  if (picture)
    write_picture(*picture, performance.sound, performance.rate, signal, VoiceSettings(settings),
                  input, report);
  if (performance.interrupted) report.failure = "interrupted";
  return report;
}

}  // namespace syrinx
