// `surrogate`: a rig with no bird in it.
#include "analysis/calibrate/surrogate.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/play.hpp"
#include "clients/cli/song_input.hpp"
#include "protocol/bad_input.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {
namespace {

struct SurrogateOptions {
  std::vector<std::string> inputs;
  Excerpt excerpt;
  SurrogateRig rig;
  std::string output;
  bool stream = false;
  StreamOptions streaming;
};

Report run_surrogate(const SurrogateOptions& options) {
  constexpr double most_frames = 1e8;
  if (!options.output.empty()) check_sound_output(options.output);
  const std::string& heard = options.streaming.output;
  if (!heard.empty()) check_sound_output(heard);
  if (!heard.empty() && heard == options.output)
    throw BadUsage("expected two different files for -o and --heard");

  Report report;
  HeardSong heard_song(options.inputs[0], options.excerpt, {}, report);
  Recording& song = heard_song.recording;
  const Analysis& analysis = heard_song.analysis;
  const double seconds = static_cast<double>(analysis.ms() * options.rig.repeats) / 1000;
  if (seconds * options.rig.rate > most_frames)
    throw BadInput("expected a surrogate of at most {:.0f} s, got {:.0f} s",
                   most_frames / options.rig.rate, seconds);
  std::vector<float> sound;
  song.rewind();
  for (auto part = song.read(); !part.empty(); part = song.read())
    sound.insert(sound.end(), part.begin(), part.end());
  const Signal signal = surrogate_of(sound, analysis, options.rig);

  report.json = {{"surrogate", true},
                 {"layout", signal.layout.text()},
                 {"input_rate", signal.rate},
                 {"seconds", signal.seconds()}};
  report.line("surrogate pressure and EMG, made up from {}: {:.3f} s of {} at {} Hz", song.name(),
              signal.seconds(), signal.layout.text(), signal.rate);
  if (!options.output.empty()) {
    write_sound(options.output, signal.samples, static_cast<int>(signal.rate), signal.layout.size(),
                surrogate_mark);
    report.json["output"] = options.output;
    report.line("wrote {}", options.output);
  }
  if (!options.stream) return report;

  Report streamed = stream_through_daemon(signal, options.inputs[0], options.streaming);
  report.json["stream"] = std::move(streamed.json);
  report.text += streamed.text;
  std::ranges::move(streamed.warnings, std::back_inserter(report.warnings));
  report.failure = streamed.failure;
  return report;
}

}  // namespace

void add_surrogate(Commands& commands) {
  const auto [flags, options] =
      commands.add("surrogate", "Make up pressure and EMG from a song, to try a rig with no bird",
                   run_surrogate);
  flags.add_option("song", options.inputs, "A sound file, or EvTAF's .cbin")
      ->required()
      ->expected(1)
      ->type_name("FILE");
  CLI::App& ways = *flags.add_option_group("Where it goes")->require_option();
  ways.add_option("-o,--output", options.output, "A file of sound:pressure:emg_left:emg_right")
      ->type_name("OUT.wav");
  CLI::Option* live = ways.add_flag("--stream", options.stream, "To the daemon, in real time");
  flags.add_option("--heard", options.streaming.output, "Where to write what the daemon sings")
      ->type_name("OUT.wav")
      ->needs(live);
  SurrogateRig& rig = options.rig;
  add_number(flags, "--rate", rig.rate, "Frames a second", 1000, 96000);
  add_number(flags, "--lead-ms", rig.lead_ms, "How far the muscles run ahead of the sound", 0, 50);
  add_number(flags, "--hum-hz", rig.hum_hz, "The frequency of the mains", 45, 65);
  add_number(flags, "--crosstalk", rig.crosstalk, "The share of each muscle on the other's channel",
             0, 1);
  add_number(flags, "--movement", rig.movement, "Wander of 2 to 30 Hz, in times the EMG's RMS", 0,
             100);
  add_number(flags, "--heartbeat", rig.heartbeat, "A heartbeat's peak, likewise", 0, 100);
  add_number(flags, "--bursts", rig.bursts, "Bursts before and after each syllable, likewise", 0,
             100);
  add_number(flags, "--emg-gain", rig.emg_gain, "A factor on the EMG, as if its gain had drifted",
             0, 1e6);
  add_number(flags, "--seed", rig.seed, "The seed of the noise", 0, UINT32_MAX);
  add_number(flags, "--repeat", rig.repeats, "Times to sing the song, with fresh noise", 1, 10000);
  add_excerpt(flags, options.excerpt);
  options.streaming.add_to(flags);
  flags.footer("Results on a surrogate are not results on real EMG.");
}

}  // namespace syrinx
