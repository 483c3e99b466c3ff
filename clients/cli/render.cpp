// `render` and `sing`: offline, with no daemon.
#include "clients/cli/flags.hpp"
#include "clients/cli/offline_run.hpp"
#include "clients/cli/pictures.hpp"
#include "clients/cli/series.hpp"
#include "protocol/bad_input.hpp"
#include "server/config/song_file.hpp"
#include "server/sound_files/sound_file.hpp"
#include "server/sound_files/sound_writer.hpp"

namespace syrinx {
namespace {

struct SoundOptions {
  std::vector<std::string> inputs;  ///< Files, or a song's name.
  std::string output, series;
  VoiceOptions voice;
  int rate = 0;
  std::optional<std::string> plot;
};
struct RenderOptions : SoundOptions {
  InputHints hints;
  Excerpt excerpt;
};
struct SingOptions : SoundOptions {
  std::string gestures, towards;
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

class OverriddenColumns final : public SignalReader {
 public:
  OverriddenColumns(SignalReader& input, const VoiceOptions& voice)
      : input_(input), voice_(voice) {}

  Signal read() override {
    Signal block = input_.read();
    voice_.override_columns(block);
    return block;
  }
  [[nodiscard]] double seconds() const override { return input_.seconds(); }
  [[nodiscard]] std::vector<std::string> warnings() const override { return input_.warnings(); }

 private:
  SignalReader& input_;
  const VoiceOptions& voice_;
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

Report render_series(SignalReader& input, const RenderOptions& options) {
  const Signal whole = read_all(input, options.inputs.front());
  Report report = write_series(
      options.series, options.voice, options.output, options.rate, [&](const VoiceOptions& voice) {
        voice.refuse_song_controls();
        Signal own = whole;
        voice.override_columns(own);
        return render_offline(own, VoiceSettings(voice.settings()), options.rate);
      });
  report.add_warnings(input.warnings());
  return report;
}

Report run_render(const RenderOptions& given) {
  RenderOptions options = given;
  options.voice.take_voice_beside(options.inputs.front());
  if (!options.output.empty()) check_sound_output(options.output);
  options.voice.refuse_song_controls();
  const Input input = open_input(options.inputs, options.hints, options.excerpt);
  OverriddenColumns reader(*input.reader, options.voice);
  Report report = options.series.empty()
                      ? rendered(reader, VoiceSettings(options.voice.settings()), options)
                      : render_series(*input.reader, options);
  options.voice.describe_voice_taken(report);
  return report;
}

std::pair<Signal, VoiceSettings> song_and_voice(const SingOptions& options,
                                                const VoiceOptions& chosen) {
  const SettingList given = chosen.settings();
  const VoiceSettings alone(given);
  Song written = song_called(options.inputs.front(), alone.motor());
  if (!options.towards.empty())
    written = pair_of(std::move(written), song_called(options.towards, alone.motor()));
  VoiceSettings voice(written.voice);
  if (written.towards)
    voice.apply(organ_between(written.voice, written.towards->voice, alone.song_morph));
  voice.apply(given);
  Signal song = written.gestures(voice.sensing(), voice.song_controls());
  chosen.override_columns(song);
  return {std::move(song), voice};
}

Report run_sing(const SingOptions& options) {
  if (!options.series.empty()) {
    return write_series(options.series, options.voice, options.output, options.rate,
                        [&](const VoiceOptions& chosen) {
                          const auto [song, voice] = song_and_voice(options, chosen);
                          return render_offline(song, voice, options.rate);
                        });
  }
  const std::string& name = options.inputs.front();
  const SettingList given = options.voice.settings();
  const auto [song, voice] = song_and_voice(options, options.voice);
  if (is_sound_file(options.gestures))
    throw BadUsage("{}: expected a table's name for --gestures; -o writes the sound",
                   options.gestures);
  if (!options.gestures.empty()) check_writable(options.gestures);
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
  if (!options.towards.empty() && std::ranges::count(given, "song_morph", &request::Set::key) == 0)
    report.warnings.emplace_back("--towards changes nothing without --set song_morph, from 0 to 1");
  if (!options.gestures.empty()) {
    write_gestures(options.gestures, song);
    report.json["gestures"] = options.gestures;
    report.line("wrote {}: {} frames of {}", options.gestures, song.frames(), song.layout.text());
  }
  return report;
}

CLI::Option* add_series(CLI::App& flags, std::string& series) {
  return flags
      .add_option("--series", series,
                  "Write a sound for each of these values of a setting, all at one level")
      ->type_name("KEY=A,B,...")
      ->excludes("--plot");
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
  add_series(flags, options.series);
}

void add_sing(Commands& commands) {
  const auto [flags, options] = commands.add(
      "sing", "Write a built-in song, a generator's, or a song file's, with no daemon", run_sing);
  flags
      .add_option(
          "song", options.inputs,
          "zebra-finch, canary or sparrow; ellipse, pendulums or cpg; or a song file or a fit")
      ->required()
      ->expected(1)
      ->check(accepted_by([](const std::string& name) {
        if (!has_extension(name, ".toml") && !has_extension(name, ".csv")) song_called(name);
      }));
  CLI::App& files = *flags.add_option_group("Files")->require_option();
  CLI::Option* sound = add_output(files, options.output);
  CLI::Option* table =
      files.add_option("--gestures", options.gestures, "Where to write its gestures")
          ->type_name("OUT.csv");
  add_voice(flags, options.voice);
  add_rate(flags, options.rate);
  add_plot(flags, options.plot)->needs(sound);
  add_series(flags, options.series)->excludes(table);
  flags.add_option("--towards", options.towards, "The song that `song_morph` turns it into")
      ->type_name("SONG");
}

}  // namespace syrinx
