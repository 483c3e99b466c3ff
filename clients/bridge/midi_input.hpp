// A MIDI input port, through RtMidi.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

class RtMidiIn;

namespace syrinx {

class MidiInput {
 public:
  /// `system` is alsa or jack. With no `source`, it waits to be connected to. Throws BadInput.
  MidiInput(std::string system, std::string source);
  ~MidiInput();

  /// The next whole message, or nothing. It does not wait.
  std::vector<std::uint8_t> read();

  enum class Change : std::uint8_t { none, unplugged, returned };
  /// Looks at the ports, and listens again to a source that is back. With no source named it cannot
  /// tell which port plays it, so it takes any that goes for its own.
  Change follow_ports();

 private:
  void open();

  std::string system_, source_;
  std::vector<std::string> watched_;  ///< The ports whose going would leave a key down.
  std::string fault_;
  std::unique_ptr<RtMidiIn> input_;
};

}  // namespace syrinx
