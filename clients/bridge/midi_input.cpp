#include "clients/bridge/midi_input.hpp"

#include <RtMidi.h>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

/// The one of that name, or the only one whose name holds it.
unsigned port_named(RtMidiIn& input, const std::string& name) {
  std::vector<unsigned> matches;
  std::string all;
  for (unsigned port = 0; port < input.getPortCount(); ++port) {
    const std::string own = input.getPortName(port);
    if (own == name) return port;
    if (own.find(name) != std::string::npos) matches.push_back(port);
    all += "\n  " + printable(own);
  }
  if (matches.size() == 1) return matches.front();
  throw BadInput("expected one MIDI port with '{}' in its name, found {}; there are:{}",
                 printable(name), matches.size(), all.empty() ? " none" : all);
}

}  // namespace

/// RtMidi throws for some failures and only warns of others, such as a missing JACK server.
MidiInput::MidiInput(const std::string& system, const std::string& source) {
  constexpr unsigned queue_size = 4096;
  try {
    input_ = std::make_unique<RtMidiIn>(system == "jack" ? RtMidi::UNIX_JACK : RtMidi::LINUX_ALSA,
                                        "syrinx-midi", queue_size);
    input_->setErrorCallback(
        [](RtMidiError::Type /*type*/, const std::string& text, void* fault) {
          if (auto& first = *static_cast<std::string*>(fault); first.empty()) first = text;
        },
        &fault_);
    input_->getPortCount();  // It connects to JACK, or says why not.
    if (fault_.empty() && source.empty()) input_->openVirtualPort("in");
    if (fault_.empty() && !source.empty()) input_->openPort(port_named(*input_, source), "in");
  } catch (const RtMidiError& error) {
    fault_ = error.getMessage();
  }
  if (!fault_.empty())
    throw BadInput("cannot open MIDI through {}: {} (--midi chooses alsa or jack)", system, fault_);
}

MidiInput::~MidiInput() = default;

std::vector<std::uint8_t> MidiInput::read() {
  std::vector<std::uint8_t> message;
  input_->getMessage(&message);
  return message;
}

}  // namespace syrinx
