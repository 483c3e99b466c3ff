// What can be asked of the daemon, and the OSC messages that ask it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "protocol/channels.hpp"
#include "protocol/midi_note.hpp"
#include "protocol/osc.hpp"
#include "protocol/rtp.hpp"

namespace syrinx {

using SettingValue = std::variant<double, std::string>;

namespace request {

struct ChannelValue {
  Channel channel;
  float value;
};

/// As MIDI has them, but with fractions. A velocity of 0 ends it.
struct Note {
  [[nodiscard]] double hz() const { return hz_of_midi_note(number); }

  float number, velocity;
};

/// `gesture`, one channel by its name, or a `note` with its pitch.
struct Hold {
  std::vector<ChannelValue> values;
  std::optional<Note> note{};
};

struct Block {
  /// The sender's count at its first frame, where `expected` is the count so far.
  [[nodiscard]] std::int64_t position_near(std::int64_t expected) const;

  Signal signal;
  std::optional<std::int64_t> index;  ///< Perhaps wrapped. Empty for "the next".
  SampleForm form = SampleForm::blob;
};
struct Stream : Block {};
struct Render : Block {};

struct Set {
  std::string key;
  SettingValue value;
};

/// A port of 0 stands for the sender's own.
struct Subscribe {
  std::uint16_t port = 0;
  SampleForm form = SampleForm::list;
  std::optional<RtpEncoding> rtp{};  ///< In place of OSC.
  std::size_t redundancy = 0;        ///< Earlier periods to repeat with each, against loss.
};
struct Unsubscribe {
  std::uint16_t port = 0;
};

/// For one voice, or for all when the request names none.
struct Stop {};

/// Starts a song or a generator.
struct Sing {
  std::string name;  ///< Empty for the voice's own generator.
  bool pressed = true;
};

/// Starts a trial of the voice's experiment, and its generator.
struct Trigger {
  bool pressed = true;
};

/// Puts one of its experiment's contexts in force, or ends that.
struct Cue {
  std::string name;
  bool on = true;
};

/// `pause` and `resume`, of the voice's experiment.
struct Pause {
  bool on;
};
/// Until its sender stops the voice, that sender takes the bird's place, and no trial counts.
struct Test {};
/// Reads the configuration again. It is answered with the status, or an error.
struct Reload {};

struct Ping {
  Argument token;
  std::uint16_t port = 0;
};
/// Of one voice, or of all when the request names none.
struct Status {
  std::uint16_t port = 0;
  std::size_t first_voice = 0;
};

}  // namespace request

struct Request {
  std::string voice;  ///< A name or a pattern; empty for the server's own addresses.
  std::variant<request::Hold, request::Stream, request::Render, request::Set, request::Subscribe,
               request::Unsubscribe, request::Stop, request::Ping, request::Status,
               request::Trigger, request::Sing, request::Pause, request::Test, request::Reload,
               request::Cue>
      action;
};

/// Throws BadInput, saying what was expected.
Request parse_request(const Message& message);

/// Throws BadInput as Signal::check does, or if it is too long for one message.
void check_block(const Signal& block);
/// Throws BadInput for a name that could not also be a file's.
void check_voice_name(std::string_view name);
std::string voice_address(std::string_view voice, std::string_view verb);

/// `/voice/NAME/stream` or `/voice/NAME/render`.
Message block_message(std::string address, const request::Block& block);

}  // namespace syrinx
