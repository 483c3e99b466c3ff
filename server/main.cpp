// syrinxd's command line.
#include <spdlog/async.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <future>

#include <utility>
#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/audio/sound_systems.hpp"
#include "server/config/settings_file.hpp"
#include "server/config/song_file.hpp"
#include "server/daemon.hpp"
#include "server/usage.hpp"

namespace syrinx {
namespace {

/// The flags that a configuration file can also give.
void declare_flags(CLI::App& app, DaemonOptions& options) {
  const auto flag = [&](const char* name, auto& value, const char* help) {
    return app.add_option(name, value, help)->group("Settings")->capture_default_str();
  };
  flag("--port", options.network.port, "The UDP port; 0 takes any free one")
      ->transform(within(0, 65535));
  flag("--listen", options.network.listen, "An address to listen on; may be repeated")
      ->type_name("ADDRESS")
      ->check(accepted_by(parse_host))
      ->default_str("127.0.0.1 and ::1");
  flag("--allow", options.network.allow, "Hosts to obey beyond loopback; may be repeated")
      ->type_name("CIDR")
      ->check(accepted_by([](const std::string& network) { return AccessList({&network, 1}); }))
      ->default_str("");
  flag("--web", options.web.mode,
       "Whether the page can change things, only shows them, or is not served")
      ->check(CLI::IsMember({"full", "read-only", "off"}));
  flag("--web-port", options.web.port,
       "The TCP port of the page, /metrics and /healthz; 0 takes any free one")
      ->transform(within(0, 65535));
  flag("--web-listen", options.web.listen, "Their address; one beyond loopback needs --web-token")
      ->type_name("ADDRESS")
      ->check(accepted_by(parse_host));
  flag("--web-token", options.web.token,
       "The secret that they then ask for; best kept in the configuration")
      ->type_name("TOKEN");
  flag("--lab", options.web.lab,
       "A folder in which the page keeps birds, songs, experiments and their records")
      ->type_name("DIR");
  flag("--audio", options.audio.system, "The sound system")
      ->check(CLI::IsMember({"auto", "jack", "alsa", "pulse", "none"}));
  flag("--driver", options.audio.driver,
       "The library that plays: RtAudio, or the sound system's own")
      ->check(CLI::IsMember({"auto", "rtaudio", "native"}));
  flag("--device", options.audio.device, "The output device's name, or a part of it")
      ->type_name("NAME");
  flag("--rate", options.audio.rate, "Samples a second")
      ->transform(within(min_output_rate, max_output_rate));
  flag("--block", options.audio.block, "Frames a period; JACK's server decides its own")
      ->transform(within(1, 8192));
  flag("--periods", options.audio.periods,
       "Periods in the output's buffer: by default 2 under ALSA, or 3 on USB, and 10 ms of them "
       "under PulseAudio")
      ->transform(within(2, 1024))
      ->default_str("");
  flag("--channels", options.audio.channels, "Output channels to open")
      ->transform(within(1, max_card_channels))
      ->default_str("2");
  flag("--inputs", options.audio.inputs, "Input channels to open; at least those that voices name")
      ->transform(within(0, max_card_channels));
  flag("--input-device", options.audio.input_device, "The input device, if it is not the output's")
      ->type_name("NAME");
  flag("--timetags", options.timetags,
       "Whether a timetag says when its sound is computed, or when it leaves the device")
      ->check(CLI::IsMember({"computed", "heard"}));
  flag("--record", options.record.folder,
       "Keep every voice's inputs, gestures, sound and log in a new folder here. An experiment "
       "does so anyway, by bouts, in `records` beside its state file, unless this is off")
      ->type_name("DIR|off");
  flag("--record-mode", options.record.mode,
       "Whether sound and inputs are kept throughout, or around song")
      ->check(CLI::IsMember({"continuous", "bouts"}));
  flag("--pre-roll-s", options.record.pre_roll_s, "Seconds kept ahead of a bout")
      ->transform(within(0, 60));
  flag("--post-roll-s", options.record.post_roll_s, "Seconds kept after a bout")
      ->transform(within(0, 60));
  flag("--rotate-s", options.record.rotate_s, "The longest that one file of the record grows")
      ->transform(within(1, 86400));
  flag("--on-alarm", options.on_alarm,
       "A program to run as each alarm begins and ends, which reads it as JSON")
      ->type_name("PROGRAM");
  flag("--max-voices", options.voices.max_voices, "Voices that can exist at once")
      ->transform(within(1, 4096));
  flag("--idle-s", options.voices.idle_s,
       "A voice that is silent and unused for this long is freed; 0 for never")
      ->transform(within(0, 1e9));
  flag("--ceiling-db", options.ceiling_db, "No sample on any output channel exceeds this, in dBFS")
      ->transform(within(-120, 0));
}

/// The command line overrides the file.
void apply_flag(CLI::App& app, const Config::Flag& flag) {
  std::vector<std::string> keys;
  for (CLI::Option* option :
       app.get_options([](CLI::Option* each) { return each->get_group() == "Settings"; })) {
    std::string& key = keys.emplace_back(option->get_single_name());
    std::ranges::replace(key, '-', '_');
    if (flag.name != key) continue;
    if (option->count() > 0) return;
    try {
      option
          ->add_result((flag.name == "record" || flag.name == "lab") && flag.values.size() == 1
                           ? std::vector{named_in({}, flag.values[0]).string()}
                           : flag.values)
          ->run_callback();
    } catch (const CLI::Error& error) {
      throw BadInput("{}: {}", flag.where, error.what());
    }
    return;
  }
  const bool of_a_voice = std::ranges::count(all_settings(), flag.name, &Setting::name) > 0;
  throw BadInput(
      "{}: unknown key '{}'; {}", flag.where, printable(flag.name),
      of_a_voice ? "expected it under [defaults] or [voice.NAME]"
                 : suggestion(flag.name, std::vector<std::string_view>(keys.begin(), keys.end())));
}

void take_voices(const Config& config, VoicePolicy& policy) {
  policy.defaults = VoiceSettings(config.defaults);
  for (const auto& [name, own] : config.voices)
    policy.named.emplace(name, config.settings_of(name));
  for (const auto& [name, motif] : config.motifs) policy.motifs.push_back(motif);
  policy.experiments = config.experiments;
  policy.routes = config.routes;
  policy.songs = config.songs;
  policy.songs.insert(built_in_songs().begin(), built_in_songs().end());
}

/// `policy` has only what the flags say.
VoicePolicy reread(const std::string& path, const std::string& lab, const Config& first,
                   VoicePolicy policy, bool takes_experiments) {
  if (path.empty() && lab.empty()) throw BadInput("the daemon was started with no --config");
  Config config = path.empty() ? Config{} : read_config(path);
  if (!lab.empty()) add_birds(Path(lab) / "birds", config);
  for (const auto& [one, other] : {std::pair{&first, &std::as_const(config)}, {&config, &first}}) {
    for (const Config::Flag& flag : one->flags) {
      const Config::Flag* same = other->flag(flag.name);
      if (same == nullptr || same->values != flag.values)
        throw BadInput("{}: '{}' can change only when the daemon starts", path,
                       printable(flag.name));
    }
  }
  if (!takes_experiments && !config.experiments.empty())
    throw BadInput("an experiment needs a record, and the daemon has none; start it again");
  take_voices(config, policy);
  return policy;
}

/// The page looks for the birds' songs in its own records, and a new bird needs a microphone.
void prepare_lab(const CLI::App& app, DaemonOptions& options, Config& config) {
  if (app.count("--record") > 0)
    throw BadUsage("--lab has its own folder of records, so it takes no --record");
  const Path lab = options.web.lab;
  options.record.folder = lab / "records";
  if (app.count("--record-mode") == 0) options.record.mode = "bouts";
  if (app.count("--inputs") == 0 &&
      (options.audio.system != "none" &&
       (options.audio.system != "auto" || !options.audio.device.empty())))
    options.audio.inputs = 1;
  add_birds(lab / "birds", config);
}

void record_experiments(const CLI::App& app, DaemonOptions& options) {
  RecordOptions& record = options.record;
  const auto& experiments = options.voices.experiments;
  if (record.folder == "off") {
    record.folder.clear();
  } else if (record.folder.empty() && !experiments.empty()) {
    record.folder = Path(experiments.begin()->second->state_file).replace_filename("records");
    if (app.count("--record-mode") == 0) record.mode = "bouts";
  }
}

/// No one may be reading the log, and the daemon must end all the same.
int close_log(int exit_code, const std::string& last_words = "") {
  const std::future<void> closed = std::async(std::launch::async, [&] {
    spdlog::shutdown();
    std::cerr << last_words;
  });
  if (closed.wait_for(std::chrono::seconds(1)) != std::future_status::ready) std::_Exit(exit_code);
  return exit_code;
}

/// Written by a thread of its own, so that a slow terminal cannot hold up the network thread.
void start_log() {
  spdlog::set_default_logger(
      spdlog::create_async_nb<spdlog::sinks::stderr_color_sink_mt>("syrinxd"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %^%l%$: %v");
}

int run(int argc, char** argv) {
  CLI::App app(
      "Sings the gestures that it is sent over OSC, to a sound card and back over the network.",
      "syrinxd");
  app.footer("Example: syrinxd --config rig.toml --record records\n");
  DaemonOptions options;
  std::string config;
  bool list_devices = false;
  Help::serve(app, SYRINX_VERSION);
  app.add_option("--config", config, "Settings for the daemon and its voices")
      ->type_name("FILE.toml");
  app.add_flag("--list-devices", list_devices, "List the devices, and exit");
  declare_flags(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : exit_usage;
  }
  Config configured = config.empty() ? Config{} : read_config(config);
  for (const Config::Flag& flag : configured.flags) apply_flag(app, flag);
  if (!options.web.lab.empty()) prepare_lab(app, options, configured);
  options.voices.ceiling_db = options.ceiling_db;
  options.read_voices = [&, bare = options.voices, lab = options.web.lab,
                         takes_experiments =
                             !options.record.folder.empty() || !configured.experiments.empty()] {
    return reread(config, lab, configured, bare, takes_experiments);
  };
  take_voices(configured, options.voices);
  const bool has_empty_record = options.record.folder.empty() && app.count("--record") > 0;
  record_experiments(app, options);
  if (!options.on_alarm.empty()) {
    options.on_alarm = named_in({}, options.on_alarm);
    if (access(options.on_alarm.c_str(), X_OK) != 0)
      throw BadInput("--on-alarm: expected the path of a program, with no arguments; got '{}'",
                     options.on_alarm);
  }
  options.web.port_is_given = app.count("--web-port") > 0;
  if (!options.web.port_is_given && options.network.port == 0) options.web.port = 0;
  options.audio.inputs = std::max(options.audio.inputs, options.voices.inputs());
  prepare_sound_libraries(options.audio);
  if (list_devices) {
    fmt::print("{}", describe_devices(options.audio));
    return 0;
  }
  std::ignore = std::signal(SIGPIPE, SIG_IGN);  // The log's reader may go away.
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);  // A quota is a full disk, and no reason to die.
  start_log();
  if (config.empty() && app.count("--config") > 0)
    spdlog::warn("--config was given an empty name, and so does nothing");
  if (has_empty_record) spdlog::warn("--record was given an empty name, and so does nothing");
  run_daemon(options);
  spdlog::info("stopped");
  return close_log(0);
}

}  // namespace
}  // namespace syrinx

int main(int argc, char** argv) {
  try {
    return syrinx::run(argc, argv);
  } catch (const std::exception& error) {
    return syrinx::close_log(syrinx::exit_code_for(error),
                             fmt::format("syrinxd: {}\n", error.what()));
  }
}
