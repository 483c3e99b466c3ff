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
  MidiInput(const std::string& system, const std::string& source);
  ~MidiInput();

  /// The next whole message, or nothing. It does not wait.
  std::vector<std::uint8_t> read();

 private:
  std::string fault_;
  std::unique_ptr<RtMidiIn> input_;
};

}  // namespace syrinx
