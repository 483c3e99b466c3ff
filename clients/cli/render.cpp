// `render` and `sing`: offline, with no daemon.
#include "clients/cli/flags.hpp"
#include "clients/cli/pictures.hpp"
#include "protocol/bad_input.hpp"
#include "server/engine/offline_voice.hpp"
#include "server/files/song_file.hpp"
#include "server/files/sound_file.hpp"

namespace syrinx {
namespace {

struct SoundOptions {
  std::vector<std::string> inputs;  ///< Files, or a song's name.
  std::string output;
  VoiceOptions voice;
  int rate = 0;
  std::optional<std::string> plot;
};
struct RenderOptions : SoundOptions {
  InputHints hints;
};
struct SingOptions : SoundOptions {
  std::string gestures;
};

Report rendered(const Signal& signal, const VoiceSettings& voice, const SoundOptions& options) {
  const std::optional<Path> picture = picture_path(options.plot, options.output);
  const Rendering rendering = render_offline(signal, voice, options.rate);
  write_sound(options.output, rendering.sound, options.rate);
  Report report{.json = {{"layout", signal.layout.text()}, {"input_rate", signal.rate}}};
  report.describe_sound(rendering.sound, options.rate, options.output);
  report.describe_silence(signal);
  report.describe_advice(rendering.advice);
  report.describe_clamps(rendering.clamps);
  if (picture)
    write_picture(*picture, rendering.sound, options.rate, signal, voice, options.inputs.front(),
                  report);
  return report;
}

Report run_render(const RenderOptions& options) {
  if (!options.output.empty()) check_sound_output(options.output);
  Report report = rendered(read_channels(options.inputs, options.hints),
                           VoiceSettings(options.voice.settings()), options);
  check_for_forgotten_voice(options.inputs.front(), options.voice, report);
  return report;
}

Report run_sing(const SingOptions& options) {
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

}  // namespace

void add_render(Commands& commands) {
  const auto [flags, options] = commands.add(
      "render", "Turn gestures, physiology or a song into sound, with no daemon", run_render);
  add_input(flags, options.inputs, options.hints);
  add_output(flags, options.output)->required();
  add_voice(flags, options.voice);
  add_rate(flags, options.rate);
  add_plot(flags, options.plot);
}

void add_sing(Commands& commands) {
  const auto [flags, options] = commands.add(
      "sing", "Write a built-in song, a generator's, or a song file's, with no daemon", run_sing);
  flags
      .add_option("song", options.inputs,
                  "zebra-finch, canary or sparrow; ellipse, pendulums or cpg; or FILE.toml")
      ->required()
      ->expected(1)
      ->check(accepted_by([](const std::string& name) {
        if (!has_extension(name, ".toml")) song_called(name);
      }));
  CLI::App& files = *flags.add_option_group("Files")->require_option();
  CLI::Option* sound = add_output(files, options.output);
  files.add_option("--gestures", options.gestures, "Where to write its gestures")
      ->type_name("OUT.csv");
  add_voice(flags, options.voice);
  add_rate(flags, options.rate);
  add_plot(flags, options.plot)->needs(sound);
}

}  // namespace syrinx
