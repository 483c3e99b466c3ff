// `render` and `sing`: offline, with no daemon.
#include "clients/cli/pictures.hpp"
#include "clients/cli/report.hpp"
#include "protocol/bad_input.hpp"
#include "server/engine/offline_voice.hpp"
#include "server/files/song_file.hpp"
#include "server/files/sound_file.hpp"

namespace syrinx {
namespace {

Report rendered(const Signal& signal, const VoiceSettings& voice, const Options& options) {
  const std::optional<Path> picture = picture_path(options, options.output);
  const Rendering rendering = render_offline(signal, voice, options.rate);
  write_sound(options.output, rendering.sound, options.rate);
  Report report{.json = {{"layout", signal.layout.text()}, {"input_rate", signal.rate}}};
  report.describe_sound(rendering.sound, options.rate, options.output);
  report.describe_silence(signal);
  report.describe_advice(rendering.advice);
  report.describe_clamps(rendering.clamps);
  if (picture)
    write_picture(*picture, rendering.sound, options.rate, signal, voice, options, report);
  return report;
}

}  // namespace

void check_output_of(const Options& options) {
  if (!options.output.empty()) check_sound_output(options.output);
}

Report render(const Options& options) {
  check_output_of(options);
  Report report = rendered(read_channels(options.inputs, options.hints),
                           VoiceSettings(options.voice.settings()), options);
  check_for_forgotten_voice(options, report);
  return report;
}

Report sing(const Options& options) {
  const std::string& name = options.inputs.front();
  const SettingList given = options.voice.settings();
  const Song written = song_called(name, VoiceSettings(given).motor());
  if (is_sound_file(options.gestures))
    throw BadInput("{}: expected a table's name for --gestures; -o writes the sound",
                   options.gestures);
  if (!options.gestures.empty()) check_writable(options.gestures);
  VoiceSettings voice(written.voice);
  voice.apply(given);
  const Signal song = written.gestures(voice.sensing());
  Report report = options.output.empty() ? Report{} : rendered(song, voice, options);
  const bool generated =
      std::ranges::count(generator_settings().front().choices, name, &Setting::Choice::name) > 0;
  for (const request::Set& set : given) {
    if (!generated && std::ranges::count(generator_settings(), set.key, &Setting::name) > 0)
      report.warnings.push_back(
          fmt::format("{} changes nothing here, since a song's syllables have their own; try "
                      "`syrinx sing cpg` or `ellipse`",
                      set.key));
  }
  if (!options.gestures.empty()) {
    write_gestures(options.gestures, song);
    report.json["gestures"] = options.gestures;
    report.line("wrote {}: {} frames of {}", options.gestures, song.frames(), song.layout.text());
  }
  return report;
}

}  // namespace syrinx
