// `surrogate`: a rig with no bird in it.
#include "clients/cli/commands.hpp"
#include "clients/cli/report.hpp"
#include "protocol/bad_input.hpp"
#include "server/files/sound_file.hpp"

namespace syrinx {

Report surrogate(const Options& options) {
  constexpr double most_frames = 1e8;
  check_output_of(options);
  Options heard = options;
  heard.output = options.heard;
  check_output_of(heard);
  if (!options.heard.empty() && options.heard == options.output)
    throw BadInput("expected two different files for -o and --heard");

  Report report;
  Recording song(options.inputs[0], options.excerpt);
  const Analysis analysis = analyse_song(song, report);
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

  Report streamed = play(signal, heard);
  report.json["stream"] = std::move(streamed.json);
  report.text += streamed.text;
  std::ranges::move(streamed.warnings, std::back_inserter(report.warnings));
  report.failure = streamed.failure;
  return report;
}

}  // namespace syrinx
