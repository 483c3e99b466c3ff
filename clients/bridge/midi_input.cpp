#include "clients/bridge/midi_input.hpp"

#include <RtMidi.h>
#include <algorithm>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

std::vector<std::string> ports_of(RtMidiIn& input) {
  std::vector<std::string> ports(input.getPortCount());
  for (unsigned port = 0; port < ports.size(); ++port) ports[port] = input.getPortName(port);
  return ports;
}

/// The one of that name, or all whose names hold it.
std::vector<unsigned> ports_named(const std::vector<std::string>& ports, const std::string& name) {
  std::vector<unsigned> matches;
  for (unsigned port = 0; port < ports.size(); ++port) {
    if (ports[port] == name) return {port};
    if (ports[port].find(name) != std::string::npos) matches.push_back(port);
  }
  return matches;
}

unsigned only_port_named(const std::vector<std::string>& ports, const std::string& name) {
  const std::vector<unsigned> matches = ports_named(ports, name);
  if (matches.size() == 1) return matches.front();
  std::string all;
  for (const std::string& port : ports) all += fmt::format("\n  {}", printable(port));
  throw BadInput("expected one MIDI port with '{}' in its name, found {}; there are:{}",
                 printable(name), matches.size(), all.empty() ? " none" : all);
}

}  // namespace

MidiInput::MidiInput(std::string system, std::string source)
    : system_(std::move(system)), source_(std::move(source)) {
  open();
}

/// RtMidi throws for some failures and only warns of others, such as a missing JACK server.
void MidiInput::open() {
  constexpr unsigned queue_size = 4096;
  input_.reset();  // First, so that the new client gets the same name.
  fault_.clear();
  try {
    input_ = std::make_unique<RtMidiIn>(system_ == "jack" ? RtMidi::UNIX_JACK : RtMidi::LINUX_ALSA,
                                        "syrinx-midi", queue_size);
    input_->setErrorCallback(
        [](RtMidiError::Type /*type*/, const std::string& text, void* fault) {
          if (auto& first = *static_cast<std::string*>(fault); first.empty()) first = text;
        },
        &fault_);
    const std::vector<std::string> ports =
        ports_of(*input_);  // It connects to JACK, or says why not.
    if (fault_.empty() && source_.empty()) {
      input_->openVirtualPort("in");
      watched_ = ports;
    } else if (fault_.empty()) {
      const unsigned port = only_port_named(ports, source_);
      input_->openPort(port, "in");
      watched_ = {ports[port]};
    }
  } catch (const RtMidiError& error) {
    fault_ = error.getMessage();
  }
  if (!fault_.empty())
    throw BadInput("cannot open MIDI through {}: {} (--midi chooses alsa or jack)", system_,
                   fault_);
}

MidiInput::~MidiInput() = default;

MidiInput::Change MidiInput::follow_ports() {
  const std::vector<std::string> ports = ports_of(*input_);
  const bool one_went = std::erase_if(watched_, [&](const std::string& port) {
                          return std::ranges::find(ports, port) == ports.end();
                        }) > 0;
  if (source_.empty()) watched_ = ports;
  if (one_went) return Change::unplugged;
  if (source_.empty() || !watched_.empty() || ports_named(ports, source_).size() != 1)
    return Change::none;
  open();
  return Change::returned;
}

std::vector<std::uint8_t> MidiInput::read() {
  std::vector<std::uint8_t> message;
  input_->getMessage(&message);
  return message;
}

}  // namespace syrinx
