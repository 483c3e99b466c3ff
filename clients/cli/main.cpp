// syrinx's command line.
#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "clients/cli/commands.hpp"
#include "clients/cli/report.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/gesture/songs.hpp"

namespace syrinx {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_usage = 2;

/// Makes a complaint of `parse` one about usage.
template <class Parse>
std::function<std::string(const std::string&)> accepted_by(Parse parse) {
  return [parse](const std::string& text) -> std::string {
    try {
      parse(text);
      return "";
    } catch (const BadInput& error) {
      return error.what();
    }
  };
}

/// CLI11's own range lets NaN through.
std::function<std::string(const std::string&)> within(double least, double most) {
  return accepted_by([least, most](const std::string& text) {
    const double value = parse_number(text).value_or(NAN);
    if (std::isnan(value) || value < least || value > most)
      throw BadInput("expected {} to {}, got '{}'", least, most, printable(text));
  });
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "syrinx " SYRINX_VERSION);
    app_.require_subcommand(0, 1);

    add_offline_commands();
    add_live_commands();
    add_analysis_commands();
    add_rig_commands();
    add_experiment_commands();
    command("settings", "List a voice's settings", settings);
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? 0 : exit_usage;
    }
    if (chosen_ == nullptr) {
      std::cerr << app_.help();
      return exit_usage;
    }
    Report report;
    try {
      report = chosen_(options_);
    } catch (const std::exception& error) {
      report.failure = error.what();
    }
    print(report);
    return report.failure.empty() ? 0 : exit_failure;
  }

 private:
  using Command = Report (*)(const Options&);

  void add_offline_commands() {
    CLI::App& offline =
        command("render", "Turn gestures, physiology or a song into sound, with no daemon", render);
    add_input(offline);
    add_output(offline)->required();
    add_voice(offline);
    add_rate(offline);
    add_plot(offline);

    CLI::App& song = command("sing", "Write a built-in song, with no daemon", sing);
    song.add_option("song", options_.inputs, fmt::format("{}", fmt::join(song_names(), ", ")))
        ->required()
        ->expected(1)
        ->check(accepted_by(built_in_song));
    CLI::App& files = *song.add_option_group("Files")->require_option();
    add_output(files);
    files.add_option("--gestures", options_.gestures, "Where to write its gestures")
        ->type_name("OUT.csv");
    add_voice(song);
    add_rate(song);
  }

  void add_live_commands() {
    CLI::App& live =
        command("play", "Stream a file through the daemon, and keep what comes back", play);
    add_input(live);
    add_output(live);
    add_voice(live);
    add_server(live);
    add_plot(live);
    add_name(live);

    add_server(command("status", "Show the daemon's device, voices and counts", status));

    CLI::App& probe = command("latency", "Measure the daemon's delays, or the whole loop", latency);
    add_server(probe);
    add_loopback(probe);
    add_voice(probe);
    probe.add_option("--count", options_.round_trips, "Pings, and rendered blocks")
        ->capture_default_str()
        ->check(CLI::Range(1, 10000000));
    probe.add_option("--onsets", options_.onsets, "Streamed onsets, 34 a second")
        ->capture_default_str()
        ->check(CLI::Range(1, 100000));
  }

  void add_analysis_commands() {
    CLI::App& copy =
        command("fit", "Find the gestures and the voice that copy a recorded song", fit);
    copy.add_option("songs", options_.inputs, "Sound files, or EvTAF's .cbin")
        ->required()
        ->type_name("FILE");
    copy.add_option("-o,--output", options_.output,
                    "The table, with NAME.toml beside it; or a folder for them")
        ->required()
        ->type_name("NAME.csv");
    add_excerpt(copy);
    add_voice(copy);
    add_plot(copy);
    copy.add_option("--jobs", options_.jobs, "Songs to fit at once; by default one a core")
        ->check(CLI::Range(1, 1024));
    copy.footer("Settings that are given are held as they are, and the rest are fitted.");

    CLI::App& pair = command("compare", "Measure how far a copy is from a song", compare);
    pair.add_option("sounds", options_.inputs, "The song, and then the copy")
        ->required()
        ->expected(2)
        ->type_name("FILE");
    add_excerpt(pair);
    add_plot(pair);
    pair.add_option("--gestures", options_.gestures,
                    "The table to draw; by default the copy's name with .csv")
        ->type_name("FILE");

    CLI::App& scale =
        command("gamma", "Fit γ to segments' pitch and SCI, as Sitt et al. 2010 did", gamma);
    scale.add_option("segments", options_.inputs, "Such as 715:6.6 5468:1.0245")
        ->required()
        ->type_name("PITCH:SCI")
        ->check(accepted_by(parse_segment));
    add_voice(scale);
  }

  void add_rig_commands() {
    CLI::App& bird =
        command("calibrate", "Fit a voice to a recording of sound, pressure and EMG", calibrate);
    add_input(bird);
    bird.add_option("-o,--output", options_.output, "The voice file")
        ->required()
        ->type_name("NAME.toml");
    bird.add_option("--segment", options_.segments,
                    "Seconds to fit on; may be repeated. By default the first half of the song")
        ->type_name("FROM:TO")
        ->allow_extra_args(false)
        ->check(accepted_by(parse_span));
    bird.add_option("--crossover", options_.crossover_hz,
                    "The pitch above which the right side sings")
        ->type_name("HZ")
        ->capture_default_str()
        ->check(within(0, 20000));
    add_voice(bird);
    add_plot(bird, "Where to draw activity against pitch; by default beside the voice file");
    bird.footer("What --set gives is held as it is. The rest of the song tests the voice.");

    CLI::App& fake = command(
        "surrogate", "Make up pressure and EMG from a song, to try a rig with no bird", surrogate);
    fake.add_option("song", options_.inputs, "A sound file, or EvTAF's .cbin")
        ->required()
        ->expected(1)
        ->type_name("FILE");
    CLI::App& ways = *fake.add_option_group("Where it goes")->require_option();
    ways.add_option("-o,--output", options_.output, "A file of sound:pressure:emg_left:emg_right")
        ->type_name("OUT.wav");
    CLI::Option* live = ways.add_flag("--stream", options_.stream, "To the daemon, in real time");
    fake.add_option("--heard", options_.heard, "Where to write what the daemon sings")
        ->type_name("OUT.wav")
        ->needs(live);
    SurrogateRig& rig = options_.rig;
    const auto knob = [&](const char* name, auto& value, const char* help, double least,
                          double most) {
      fake.add_option(name, value, help)->capture_default_str()->check(within(least, most));
    };
    knob("--rate", rig.rate, "Frames a second", 1000, 96000);
    knob("--lead-ms", rig.lead_ms, "How far the muscles run ahead of the sound", 0, 50);
    knob("--hum-hz", rig.hum_hz, "The mains", 45, 65);
    knob("--crosstalk", rig.crosstalk, "The share of each muscle on the other's channel", 0, 1);
    knob("--seed", rig.seed, "Of the noise", 0, UINT32_MAX);
    knob("--repeat", rig.repeats, "Times to sing the song, with fresh noise", 1, 10000);
    add_excerpt(fake);
    add_voice(fake);
    add_server(fake);
    add_name(fake);
    fake.footer("Results on a surrogate are not results on real EMG.");
  }

  void add_experiment_commands() {
    CLI::App& trial =
        command("rehearse", "Run a voice's experiment or prosthesis on a recording, with no daemon",
                rehearse);
    add_input(trial);
    trial.add_option("--config", options_.config, "The daemon's configuration")
        ->required()
        ->type_name("FILE.toml");
    trial.add_option("--name", options_.voice_name, "The voice, if several have an experiment");
    trial.add_option("--phase", options_.phase, "The phase to start at, counting from 1")
        ->check(CLI::Range(1, 1000000));
    trial.add_option("--record", options_.record, "Also make a record here, as the daemon would")
        ->type_name("DIR");
    add_output(trial);
    add_rate(trial);
    add_plot(trial);

    command("replay", "Render a record again, and say whether it is bit-identical", replay)
        .add_option("record", options_.inputs, "What was given to --record, or one folder in it")
        ->required()
        ->expected(1)
        ->type_name("DIR");
  }

  void add_loopback(CLI::App& to) {
    LoopbackOptions& loop = options_.loopback;
    CLI::Option* wanted = to.add_flag("--loopback", loop.wanted,
                                      "Measure the whole loop through the sound card and a cable "
                                      "or microphone. It plays noise aloud")
                              ->group("Loopback");
    const auto knob = [&](const char* name, auto& value, const char* help, double least,
                          double most) {
      to.add_option(name, value, help)
          ->group("Loopback")
          ->needs(wanted)
          ->capture_default_str()
          ->check(within(least, most));
    };
    knob("--output", loop.output, "The card's channel that plays the noise", 1, max_card_channels);
    knob("--input", loop.input, "The one that hears it", 1, max_card_channels);
    knob("--level-db", loop.level_db, "The noise's RMS, in dBFS", -120, -6);
    knob("--measurements", loop.count, "Of 100 ms each", 3, 6000);
    add_plot(to, "Draw their histogram; with no name, as loopback.png")
        ->group("Loopback")
        ->needs(wanted);
  }

  void add_name(CLI::App& to) {
    to.add_option("--name", options_.voice_name,
                  "The voice to drive; by default a new one. It is stopped at the end, and gets "
                  "back the settings that it had")
        ->check(accepted_by(check_voice_name));
  }

  CLI::App& command(const char* name, const char* help, Command function) {
    CLI::App& added = *app_.add_subcommand(name, help);
    added.add_flag("--json", json_, "Report as JSON");
    added.callback([this, function] {
      const Excerpt& range = options_.excerpt;
      if (range.to_s && *range.to_s <= range.from_s)
        throw CLI::ValidationError("--to", "expected a time after --from");
      chosen_ = function;
    });
    return added;
  }

  void add_input(CLI::App& to) {
    to.add_option("input", options_.inputs,
                  "A table with a header such as time,alpha,beta; a multichannel sound file; or "
                  "one for each channel")
        ->required()
        ->type_name("FILE");
    to.add_option("--layout", options_.hints.layout,
                  "Names for its columns, such as time:pitch:_:gain")
        ->type_name("L");
    to.add_option("--input-rate", options_.hints.rate,
                  "Its rows a second, in place of a time column")
        ->check(CLI::Range(min_gesture_rate, max_gesture_rate));
  }

  CLI::Option* add_output(CLI::App& to) {
    return to
        .add_option("-o,--output", options_.output,
                    "Where to write the sound: .wav (float32) or .flac")
        ->type_name("OUT.wav");
  }

  void add_voice(CLI::App& to) {
    to.add_option("--voice", options_.voice.file, "A file of settings")->type_name("FILE.toml");
    to.add_option("--set", options_.voice.pairs,
                  "One setting (see `syrinx settings`); may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false)
        ->check(accepted_by(parse_pair));
  }

  void add_excerpt(CLI::App& to) {
    const auto seconds = accepted_by([](const std::string& text) {
      const double value = parse_number(text).value_or(-1);
      if (std::isnan(value) || value < 0 || value > 1e9)
        throw BadInput("expected a time in seconds, got '{}'", printable(text));
    });
    to.add_option("--channel", options_.excerpt.channel, "The song's channel, counting from 1")
        ->capture_default_str()
        ->check(CLI::Range(1, 1024));
    to.add_option("--from", options_.excerpt.from_s, "Where in the song to start")
        ->type_name("SECONDS")
        ->check(seconds);
    to.add_option("--to", options_.excerpt.to_s, "Where to stop")
        ->type_name("SECONDS")
        ->check(seconds);
  }

  CLI::Option* add_plot(
      CLI::App& to,
      const char* help = "Draw sonograms, pitch and gestures; with no name, beside the output") {
    return to
        .add_option_function<std::string>(
            "--plot", [this](const std::string& name) { options_.plot = name; }, help)
        ->check([](const std::string& name) {
          return name.empty() || has_extension(name, ".png")
                     ? ""
                     : "expected a name that ends in .png, or none; got " + printable(name);
        })
        ->expected(0, 1)
        ->type_name("[OUT.png]");
  }

  void add_rate(CLI::App& to) {
    to.add_option("--rate", options_.rate, "The sound's samples a second")
        ->capture_default_str()
        ->check(CLI::Range(min_output_rate, max_output_rate));
  }

  void add_server(CLI::App& to) {
    to.add_option("--server", options_.server, "The daemon")
        ->type_name("HOST:PORT")
        ->capture_default_str();
  }

  void print(Report& report) const {
    if (!report.warnings.empty()) report.json["warnings"] = report.warnings;
    if (!report.failure.empty()) report.json["error"] = report.failure;
    std::cout << (json_ ? report.json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n'
                        : report.text)
              << std::flush;
    for (const std::string& warning : report.warnings)
      std::cerr << "syrinx: warning: " << warning << '\n';
    if (report.failure.empty()) return;
    for (const std::string_view line : split(report.failure, '\n'))
      std::cerr << "syrinx: " << line << '\n';
  }

  CLI::App app_{"Birdsong from a physical model of the vocal organ: offline, or through syrinxd.",
                "syrinx"};
  Options options_;
  bool json_ = false;
  Command chosen_ = nullptr;
};

}  // namespace
}  // namespace syrinx

int main(int argc, char** argv) {
  try {
    return syrinx::CommandLine().run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "syrinx: " << error.what() << '\n';
    return syrinx::exit_failure;
  }
}
