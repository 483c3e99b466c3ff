// `bridge midi`: a keyboard plays a pool of voices.
#include <thread>

#include "clients/bridge/midi_input.hpp"
#include "clients/bridge/midi_voices.hpp"
#include "clients/cli/flags.hpp"
#include "clients/cli/interruption.hpp"

namespace syrinx {
namespace {

struct MidiOptions {
  std::string server, source;
  std::string system = "alsa", prefix = "midi";
  std::size_t voices = 8;
  float bend_semitones = 2;
};

/// A daemon that has gone may come back, so its silence is told once and ends nothing.
class NoteSender {
 public:
  explicit NoteSender(const std::string& server) : client_(server) { client_.ping(); }

  void send(const std::vector<Message>& messages) {
    try {
      for (const Message& message : messages) client_.send(message);
      while (const std::optional<Reply> reply = client_.receive(Clock::now())) {
        if (const auto* error = std::get_if<reply::Error>(&*reply)) tell(Refused(*error).what());
      }
    } catch (const NoAnswer& error) {
      tell(error.what());
    }
  }

 private:
  void tell(const std::string& fault) {
    if (std::exchange(fault_, fault) != fault) announce(fault);
  }

  Client client_;
  std::string fault_;
};

Report bridge_midi(const MidiOptions& options) {
  using std::chrono::microseconds, std::chrono::milliseconds;
  const std::atomic<bool>& interrupted = catch_interruption();
  MidiVoices voices(options.prefix, options.voices, options.bend_semitones);
  NoteSender sender(options.server);
  MidiInput input(options.system, options.source);
  announce(fmt::format("listening at syrinx-midi:in, for voices {0}-1 to {0}-{1}", options.prefix,
                       options.voices));
  std::size_t messages = 0;
  for (Clock::time_point renewed = Clock::now(); !interrupted;
       std::this_thread::sleep_for(microseconds(500))) {
    for (auto midi = input.read(); !midi.empty(); midi = input.read(), ++messages)
      sender.send(voices.take(midi));
    if (Clock::now() < renewed + milliseconds(250)) continue;
    renewed = Clock::now();
    const MidiInput::Change change = input.follow_ports();
    if (change == MidiInput::Change::unplugged) {
      sender.send(voices.end_all());
      announce("a MIDI port has gone, so every note was ended");
    }
    if (change == MidiInput::Change::returned) announce("the MIDI port is back");
    sender.send(voices.renewals());
  }
  sender.send(voices.end_all());
  Report report{.json = {{"messages", messages}}};
  report.line("{} MIDI messages", messages);
  return report;
}

}  // namespace

void add_midi_bridge(Commands& commands, CLI::App& bridge) {
  const auto [flags, options] =
      commands.add("midi", "From a MIDI keyboard, as notes", bridge_midi, &bridge);
  add_server(flags, options.server);
  flags
      .add_option("port", options.source,
                  "Part of the name of the MIDI port to listen to. With none, connect one to "
                  "syrinx-midi:in")
      ->type_name("PORT");
  flags.add_option("--midi", options.system, "Whose MIDI ports")
      ->check(CLI::IsMember({"alsa", "jack"}))
      ->capture_default_str();
  flags.add_option("--name", options.prefix, "The voices are NAME-1, NAME-2 and so on")
      ->capture_default_str()
      ->check(accepted_by(check_voice_name));
  add_number(flags, "--voices", options.voices, "How many notes can sound at once", 1, 64);
  add_number(flags, "--bend", options.bend_semitones, "The reach of the pitch bend, in semitones",
             0, 48);
}

}  // namespace syrinx
