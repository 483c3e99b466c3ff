#include "clients/cli/command_line.hpp"

#include <fmt/format.h>

#include "clients/cli/report.hpp"
#include "server/files/song_file.hpp"

namespace syrinx {
namespace {

void add_loopback(CLI::App& to, Flags& flags) {
  LoopbackOptions& loop = flags.options.loopback;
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
        ->transform(within(least, most));
  };
  knob("--output", loop.output, "The card's channel that plays the noise", 1, max_card_channels);
  knob("--input", loop.input, "The card's input that hears it", 1, max_card_channels);
  knob("--level-db", loop.level_db, "The noise's RMS, in dBFS", -120, -6);
  knob("--measurements", loop.count, "Measurements to make, of 100 ms each", 3, 6000);
  flags.add_plot(to, "Draw their histogram; with no name, as loopback.png")
      ->group("Loopback")
      ->needs(wanted);
}

void add_offline_commands(CLI::App& app, Flags& flags) {
  CLI::App& offline = flags.command(
      app, "render", "Turn gestures, physiology or a song into sound, with no daemon", render);
  flags.add_input(offline);
  flags.add_output(offline)->required();
  flags.add_voice(offline);
  flags.add_rate(offline);
  flags.add_plot(offline);

  CLI::App& song = flags.command(
      app, "sing", "Write a built-in song, a generator's, or a song file's, with no daemon", sing);
  song.add_option("song", flags.options.inputs,
                  "zebra-finch, canary or sparrow; ellipse, pendulums or cpg; or FILE.toml")
      ->required()
      ->expected(1)
      ->check(accepted_by([](const std::string& name) {
        if (!has_extension(name, ".toml")) song_called(name);
      }));
  CLI::App& files = *song.add_option_group("Files")->require_option();
  CLI::Option* sound = flags.add_output(files);
  files.add_option("--gestures", flags.options.gestures, "Where to write its gestures")
      ->type_name("OUT.csv");
  flags.add_voice(song);
  flags.add_rate(song);
  flags.add_plot(song)->needs(sound);

  CLI::App& plane = flags.command(app, "map", "Draw a model's bifurcation diagram", map);
  plane
      .add_option("-o,--output", flags.options.output,
                  "The picture, with NAME.csv and NAME.curves.csv beside it")
      ->required()
      ->type_name("NAME.png");
  flags.add_voice(plane);
  CLI::Option* over =
      plane.add_option("--gestures", flags.options.gestures, "A table to draw over it")
          ->type_name("FILE");
  plane.add_option("--layout", flags.options.hints.layout, "Names for its columns")
      ->type_name("L")
      ->needs(over);
  plane
      .add_option("--pressure", flags.options.map.pressure,
                  "The range of α or p; by default the paper's")
      ->type_name("FROM:TO")
      ->check(accepted_by(parse_range));
  plane.add_option("--tension", flags.options.map.tension, "The range of β or k")
      ->type_name("FROM:TO")
      ->check(accepted_by(parse_range));
  plane.add_option("--size", flags.options.map.size, "Cells along each side")
      ->capture_default_str()
      ->transform(within(4, 1000));
}

void add_live_commands(CLI::App& app, Flags& flags) {
  CLI::App& live = flags.command(
      app, "play", "Stream a file through the daemon, and keep what comes back", play);
  flags.add_input(live);
  flags.add_output(live);
  flags.add_voice(live);
  flags.add_server(live);
  flags.add_plot(live);
  flags.add_name(live);
  flags.add_redundancy(live);

  flags.add_server(
      flags.command(app, "status", "Show the daemon's device, voices and counts", status));

  CLI::App& wiring = flags.command(
      app, "identify", "Sound one output at a time, quietly, to check the wiring", identify);
  flags.add_server(wiring);
  wiring
      .add_option("--output", flags.options.identify.outputs,
                  "An output to sound; by default each in turn")
      ->transform(within(1, max_card_channels));
  wiring.add_option("--level-db", flags.options.identify.level_db, "The beeps' peak, in dBFS")
      ->capture_default_str()
      ->transform(within(-100, -12));
  wiring.footer("Output 1 beeps once, output 2 twice, and so on. Take the birds out first.");

  CLI::App& probe =
      flags.command(app, "latency", "Measure the daemon's delays, or the whole loop", latency);
  flags.add_server(probe);
  add_loopback(probe, flags);
  flags.add_voice(probe);
  probe.add_option("--count", flags.options.round_trips, "Pings to send, and blocks to render")
      ->capture_default_str()
      ->transform(within(1, 10000000));
  probe.add_option("--onsets", flags.options.onsets, "Onsets to stream, at 34 a second")
      ->capture_default_str()
      ->transform(within(1, 100000));
}

void add_analysis_commands(CLI::App& app, Flags& flags) {
  CLI::App& copy =
      flags.command(app, "fit", "Find the gestures and the voice that copy a recorded song", fit);
  copy.add_option("songs", flags.options.inputs, "Sound files, or EvTAF's .cbin")
      ->required()
      ->type_name("FILE");
  copy.add_option("-o,--output", flags.options.output,
                  "The table, with NAME.toml beside it; or a folder for them")
      ->required()
      ->type_name("NAME.csv");
  flags.add_excerpt(copy);
  flags.add_voice(copy);
  flags.add_plot(copy);
  copy.add_option("--jobs", flags.options.jobs, "Songs to fit at once; by default one a core")
      ->transform(within(1, 1024));
  copy.footer("Settings that are given are held as they are, and the rest are fitted.");

  CLI::App& pair = flags.command(app, "compare", "Measure how far a copy is from a song", compare);
  pair.add_option("sounds", flags.options.inputs, "The song, and then the copy")
      ->required()
      ->expected(2)
      ->type_name("FILE");
  flags.add_excerpt(pair);
  flags.add_plot(pair);
  pair.add_option("--gestures", flags.options.gestures,
                  "The table to draw; by default the copy's name with .csv")
      ->type_name("FILE");

  CLI::App& scale = flags.command(
      app, "gamma", "Fit γ to segments' pitch and SCI, as Sitt et al. 2010 did", gamma);
  scale.add_option("segments", flags.options.inputs, "Such as 715:6.6 5468:1.0245")
      ->required()
      ->type_name("PITCH:SCI")
      ->check(accepted_by(parse_segment));
  flags.add_voice(scale);
}

void add_rig_commands(CLI::App& app, Flags& flags) {
  CLI::App& bird = flags.command(
      app, "calibrate", "Fit a voice to a recording of sound, pressure and EMG", calibrate);
  flags.add_input(
      bird,
      "A recording with sound, pressure and EMG: one file of several channels, or one for each");
  bird.add_option("-o,--output", flags.options.output, "The voice file")
      ->required()
      ->type_name("NAME.toml");
  bird.add_option("--segment", flags.options.segments,
                  "Seconds to fit on; may be repeated. By default the first half of the song")
      ->type_name("FROM:TO")
      ->allow_extra_args(false)
      ->check(accepted_by(parse_span));
  bird.add_option("--crossover", flags.options.crossover_hz,
                  "The pitch above which the right side sings")
      ->type_name("HZ")
      ->capture_default_str()
      ->transform(within(0, 20000));
  flags.add_voice(bird);
  flags.add_plot(bird, "Where to draw activity against pitch; by default beside the voice file");
  bird.footer("What --set gives is held as it is. The rest of the song tests the voice.");

  CLI::App& fake =
      flags.command(app, "surrogate",
                    "Make up pressure and EMG from a song, to try a rig with no bird", surrogate);
  fake.add_option("song", flags.options.inputs, "A sound file, or EvTAF's .cbin")
      ->required()
      ->expected(1)
      ->type_name("FILE");
  CLI::App& ways = *fake.add_option_group("Where it goes")->require_option();
  ways.add_option("-o,--output", flags.options.output,
                  "A file of sound:pressure:emg_left:emg_right")
      ->type_name("OUT.wav");
  CLI::Option* live =
      ways.add_flag("--stream", flags.options.stream, "To the daemon, in real time");
  fake.add_option("--heard", flags.options.heard, "Where to write what the daemon sings")
      ->type_name("OUT.wav")
      ->needs(live);
  SurrogateRig& rig = flags.options.rig;
  const auto knob = [&](const char* name, auto& value, const char* help, double least,
                        double most) {
    fake.add_option(name, value, help)->capture_default_str()->transform(within(least, most));
  };
  knob("--rate", rig.rate, "Frames a second", 1000, 96000);
  knob("--lead-ms", rig.lead_ms, "How far the muscles run ahead of the sound", 0, 50);
  knob("--hum-hz", rig.hum_hz, "The frequency of the mains", 45, 65);
  knob("--crosstalk", rig.crosstalk, "The share of each muscle on the other's channel", 0, 1);
  knob("--seed", rig.seed, "The seed of the noise", 0, UINT32_MAX);
  knob("--repeat", rig.repeats, "Times to sing the song, with fresh noise", 1, 10000);
  flags.add_excerpt(fake);
  flags.add_voice(fake);
  flags.add_server(fake);
  flags.add_name(fake);
  flags.add_redundancy(fake);
  fake.footer("Results on a surrogate are not results on real EMG.");
}

void add_experiment_commands(CLI::App& app, Flags& flags) {
  CLI::App& trial = flags.command(
      app, "rehearse", "Run a voice's experiment or prosthesis on a recording, with no daemon",
      rehearse);
  flags.add_input(trial);
  trial.add_option("--config", flags.options.config, "The daemon's configuration")
      ->required()
      ->type_name("FILE.toml");
  trial.add_option("--name", flags.options.voice_name, "The voice, if several have an experiment");
  trial.add_option("--phase", flags.options.phase, "The phase to start at, counting from 1")
      ->transform(within(1, 1000000));
  trial
      .add_option("--record", flags.options.record, "Also make a record here, as the daemon would")
      ->type_name("DIR");
  flags.add_output(trial);
  flags.add_rate(trial);
  flags.add_plot(trial);

  flags.command(app, "replay", "Render a record again, and say whether it is bit-identical", replay)
      .add_option("record", flags.options.inputs, "What was given to --record, or one folder in it")
      ->required()
      ->expected(1)
      ->type_name("DIR");
}

void add_bridge_commands(CLI::App& app, Flags& flags) {
  BridgeOptions& own = flags.options.bridge;
  CLI::App& rigs =
      *app.add_subcommand(
              "bridge",
              "Stream an acquisition system or the C6713 board to the daemon, until interrupted")
           ->require_subcommand(1);
  const auto rig = [&](const char* name, const char* help, Flags::Command function) -> CLI::App& {
    CLI::App& added = flags.command(rigs, name, help, function);
    flags.add_server(added);
    flags.add_redundancy(added);
    added
        .add_option("--name", own.voice,
                    "The voice to drive. Its settings are those of the daemon's configuration")
        ->capture_default_str()
        ->check(accepted_by(check_voice_name));
    return added;
  };
  const auto networked = [&](CLI::App& to, const char* example, const char* usual) {
    to.add_option("channels", flags.options.inputs, example)
        ->required()
        ->type_name("CHANNEL=SOURCE");
    to.add_option("--rig", own.rig, "Where that system listens")
        ->type_name("HOST:PORT")
        ->default_str(usual);
  };

  CLI::App& board = rig("c6713", "From the C6713 board's serial line", bridge_c6713);
  board.add_option("port", own.rig, "The serial port, such as /dev/ttyUSB0")
      ->required()
      ->type_name("DEVICE");
  board
      .add_option("--layout", own.layout,
                  "Names for the left input, the right input and the comparator")
      ->type_name("L")
      ->capture_default_str()
      ->check(accepted_by(Layout::parse));
  board.add_option("--baud", own.baud, "The line's rate, for a firmware that was changed")
      ->capture_default_str()
      ->transform(within(300, 4000000));
  networked(rig("intan", "From Intan's RHX software", bridge_intan),
            "Such as emg_left=A-000 pressure=ANALOG-IN-1", "127.0.0.1:5000");
  networked(rig("open-ephys", "From the ZMQ Interface of Open Ephys", bridge_open_ephys),
            "By name or number, such as emg_left=CH1 pressure=33", "127.0.0.1:5556");

  CLI::App& player = flags.command(
      app, "rtp", "Have a voice sent to a player on this host, until interrupted", rtp);
  player.add_option("voice", flags.options.voice_name, "The voice to listen to")
      ->required()
      ->check(accepted_by(check_voice_name));
  player
      .add_option("-o,--output", flags.options.output,
                  "Where to write the description that the player opens")
      ->required()
      ->type_name("OUT.sdp");
  player.add_option("--port", flags.options.rtp.port, "The player's UDP port")
      ->capture_default_str()
      ->transform(within(1, 65535));
  player.add_option("--encoding", flags.options.rtp.encoding, "Bits a sample, in RTP's terms")
      ->type_name("L16|L24")
      ->capture_default_str()
      ->check(accepted_by(parse_rtp_encoding));
  flags.add_server(player);
}

}  // namespace

void declare_commands(CLI::App& app, Flags& flags) {
  add_offline_commands(app, flags);
  add_live_commands(app, flags);
  add_analysis_commands(app, flags);
  add_rig_commands(app, flags);
  add_experiment_commands(app, flags);
  add_bridge_commands(app, flags);
  flags.command(app, "settings", "List a voice's settings", settings);
}

}  // namespace syrinx
