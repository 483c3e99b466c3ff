#include "clients/cli/flags.hpp"

#include "protocol/host_port.hpp"
#include "protocol/text.hpp"

namespace syrinx {

void add_input(CLI::App& to, std::vector<std::string>& inputs, InputHints& hints, Excerpt& excerpt,
               const InputHelp& help) {
  to.add_option("input", inputs, help.input)->required()->type_name("FILE");
  to.add_option("--layout", hints.layout, help.layout)->type_name("L");
  to.add_flag("--flip-signs", hints.flip_signs,
              "Negate α and β, for a table from wavesongs or birdsongs");
  to.add_option("--input-rate", hints.rate, "Its rows a second, in place of a time column")
      ->transform(within(min_gesture_rate, max_gesture_rate));
  add_excerpt(to, excerpt);
}

void add_songs(CLI::App& to, std::vector<std::string>& inputs, Excerpt& excerpt) {
  to.add_option("songs", inputs, "Sound files, or folders of them")->required()->type_name("FILE");
  add_excerpt(to, excerpt);
}

void add_labels(CLI::App& to, LabelSource& labels, const std::string& purpose) {
  to.add_option("--labels", labels.place,
                purpose + ": a folder, or one table for all songs; by default beside each song")
      ->type_name("FOLDER");
  to.add_option("--label-column", labels.column,
                "The column or tier that has them, if several could");
}

CLI::Option* add_output(CLI::App& to, std::string& output) {
  return to.add_option("-o,--output", output, "Where to write the sound: .wav (float32) or .flac")
      ->type_name("OUT.wav");
}

void add_voice(CLI::App& to, VoiceOptions& voice) {
  to.add_option("--voice", voice.file, "A file of the voice's settings")->type_name("FILE.toml");
  to.add_option("--set", voice.pairs, "One setting (see `syrinx settings`); may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false)
      ->check(accepted_by(parse_pair));
}

void add_excerpt(CLI::App& to, Excerpt& excerpt) {
  to.parse_complete_callback([&excerpt] {
    if (excerpt.to_s && *excerpt.to_s <= excerpt.from_s)
      throw CLI::ValidationError("--to", "expected a time after --from");
  });
  const auto seconds = accepted_by([](const std::string& text) {
    const double value = parse_number(text).value_or(-1);
    if (std::isnan(value) || value < 0 || value > 1e9)
      throw BadInput("expected a time in seconds, got '{}'", printable(text));
  });
  to.add_option("--channel", excerpt.channel, "The song's channel, counting from 1")
      ->default_str("1")
      ->transform(within(1, 1024));
  to.add_option("--from", excerpt.from_s, "Where in each file to start")
      ->type_name("SECONDS")
      ->check(seconds);
  to.add_option("--to", excerpt.to_s, "Where to stop")->type_name("SECONDS")->check(seconds);
}

void add_band(CLI::App& to, std::optional<Band>& band) {
  const auto parse = [](const std::string& text) {
    const std::vector<std::string_view> ends = split(text, ':');
    const Band given{parse_number(ends.front()).value_or(NAN),
                     parse_number(ends.back()).value_or(NAN)};
    if (ends.size() == 2 && given.low_hz >= 0 && given.high_hz >= given.low_hz + 200) return given;
    throw BadInput("expected LOW:HIGH in Hz and 200 Hz or more apart, such as 2500:8000; got '{}'",
                   printable(text));
  };
  to.add_option_function<std::string>(
        "--band", [&band, parse](const std::string& text) { band = parse(text); },
        "Listen to these frequencies alone")
      ->type_name("LOW:HIGH")
      ->check(accepted_by(parse));
}

CLI::Option* add_plot(CLI::App& to, std::optional<std::string>& plot, const char* help) {
  return to
      .add_option_function<std::string>(
          "--plot", [&plot](const std::string& name) { plot = name; }, help)
      ->check([](const std::string& name) {
        return name.empty() || has_extension(name, ".png")
                   ? ""
                   : "expected a name that ends in .png, or none; got " + printable(name);
      })
      ->expected(0, 1)
      ->type_name("[OUT.png]");
}

void add_rate(CLI::App& to, int& rate) {
  rate = default_output_rate;
  to.add_option("--rate", rate, "The sound's samples a second")
      ->capture_default_str()
      ->transform(within(min_output_rate, max_output_rate));
}

void add_server(CLI::App& to, std::string& server) {
  server = join_host_port("127.0.0.1", default_port);
  to.add_option("--server", server, "Where the daemon listens")
      ->type_name("HOST:PORT")
      ->capture_default_str();
}

void add_redundancy(CLI::App& to, std::size_t& redundancy) {
  redundancy = 0;
  to.add_option("--redundancy", redundancy,
                "Earlier blocks to repeat in each datagram, against loss, and as many periods of "
                "any audio that comes back")
      ->capture_default_str()
      ->transform(within(0, max_redundancy));
}

}  // namespace syrinx
