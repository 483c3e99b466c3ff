// `render` and `sing`: offline, with no daemon.
#include "clients/cli/flags.hpp"
#include "clients/cli/offline_run.hpp"
#include "clients/cli/pictures.hpp"
#include "protocol/bad_input.hpp"
#include "server/config/song_file.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"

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
  Excerpt excerpt;
};
struct SingOptions : SoundOptions {
  std::string gestures;
};

class HeldSignal final : public SignalReader {
 public:
  explicit HeldSignal(const Signal& signal) : signal_(signal) {}

  Signal read() override {
    return signal_.slice(std::exchange(given_, signal_.frames()), signal_.frames());
  }
  [[nodiscard]] double seconds() const override { return signal_.seconds(); }
  [[nodiscard]] std::vector<std::string> warnings() const override { return {}; }

 private:
  const Signal& signal_;
  std::size_t given_ = 0;
};

Report rendered(SignalReader& input, const VoiceSettings& settings, const SoundOptions& options) {
  const std::optional<Path> picture = picture_path(options.plot, options.output);
  OfflineRun run(input);
  if (picture) run.keep_all();
  OfflineVoice voice(settings, run.input_rate(), options.rate);
  run.play(voice, options.output);
  Report report{.json = {{"layout", run.layout().text()}, {"input_rate", run.input_rate()}}};
  run.describe(false, report);
  if (picture) run.draw(*picture, settings, options.inputs.front(), report);
  return report;
}

Report run_render(const RenderOptions& options) {
  if (!options.output.empty()) check_sound_output(options.output);
  Report report = rendered(*open_input(options.inputs, options.hints, options.excerpt).reader,
                           VoiceSettings(options.voice.settings()), options);
  check_for_forgotten_voice(options.inputs.front(), options.voice, report);
  return report;
}

Report run_sing(const SingOptions& options) {
  const std::string& name = options.inputs.front();
  const SettingList given = options.voice.settings();
  const Song written = song_called(name, VoiceSettings(given).motor());
  if (is_sound_file(options.gestures))
    throw BadUsage("{}: expected a table's name for --gestures; -o writes the sound",
                   options.gestures);
  if (!options.gestures.empty()) check_writable(options.gestures);
  VoiceSettings voice(written.voice);
  voice.apply(given);
  const Signal song = written.gestures(voice.sensing());
  HeldSignal held(song);
  Report report = options.output.empty() ? Report{} : rendered(held, voice, options);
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
  add_input(flags, options.inputs, options.hints, options.excerpt);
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
