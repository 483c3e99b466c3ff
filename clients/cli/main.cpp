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

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "syrinx " SYRINX_VERSION);
    app_.require_subcommand(0, 1);

    add_offline_commands();
    add_live_commands();
    add_analysis_commands();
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
    CLI::App& offline = command("render", "Turn a gesture file into sound, with no daemon", render);
    add_input(offline);
    add_output(offline)->required();
    add_voice(offline);
    add_rate(offline);
    add_plot(offline);

    CLI::App& song = command("sing", "Write a built-in song, with no daemon", sing);
    song.add_option("song", options_.input, fmt::format("{}", fmt::join(song_names(), ", ")))
        ->required()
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
        command("play", "Stream a gesture file through the daemon, and keep what comes back", play);
    add_input(live);
    add_output(live);
    add_voice(live);
    add_server(live);
    add_plot(live);
    live.add_option("--name", options_.voice_name,
                    "The voice to drive; by default a new one. It is stopped at the end, and gets "
                    "back the settings that it had")
        ->check(accepted_by(check_voice_name));

    add_server(command("status", "Show the daemon's device, voices and counts", status));

    CLI::App& probe = command("latency", "Measure the daemon's delays, without a sound", latency);
    add_server(probe);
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
    to.add_option("input", options_.input,
                  "A table with a header such as time,alpha,beta; or a multichannel sound file")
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

  void add_plot(CLI::App& to) {
    to.add_option_function<std::string>(
          "--plot", [this](const std::string& name) { options_.plot = name; },
          "Draw sonograms, pitch and gestures; with no name, beside the output")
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
