// A device as a sound system offers it, and what is asked of it and granted.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "protocol/limits.hpp"

namespace syrinx {

enum class Direction : std::uint8_t { output, input };

/// What really carries a device's sound. An ALSA name can lead to a PulseAudio sink.
enum class Transport : std::uint8_t { timer, jack, alsa, pulse };

struct Device {
  std::string system;         ///< As for --audio.
  std::string name;           ///< It survives a reboot.
  std::string description{};  ///< For people. Two devices of one model share it.
  std::vector<std::string> aliases{};
  bool is_default = false;
  bool is_monitor = false;  ///< An input that has what an output plays, and no microphone.
  std::size_t channels = 0;
  int rate = 0;
  /// The frames of output that it would buffer, with the options for which it was listed.
  std::size_t expected_latency_frames = 0;
  std::string obstacle{};  ///< Why it cannot be opened now; or empty.

  Transport transport = Transport::timer;
  std::string address{};  ///< What its library calls it now.
  std::string server{};   ///< PulseAudio's, if it is not the usual one.
  /// Where its sound ends up, as far as the system says: a USB socket, a card, another sink. With
  /// `channel_names`, it must be the same whenever the device is opened again.
  std::string place{};
  std::vector<std::string> channel_names{};
  /// The card whose crystal paces it. Empty if that is unknown, or if a server hides its drift.
  std::string clock{};
};

struct Wiring {
  [[nodiscard]] bool has_two_clocks() const {
    return input && !input->clock.empty() && !output.clock.empty() && input->clock != output.clock;
  }

  Device output;
  std::optional<Device> input{};
};

struct AudioOptions {
  std::string system = "auto";  ///< Or jack, alsa, pulse or none.
  std::string driver = "auto";  ///< Or rtaudio, or native for the system's own library.
  std::string device{};         ///< Its name, or a part that only it has. Empty for the default.
  int rate = default_output_rate;
  std::size_t block = 64;
  std::optional<std::size_t> periods{};   ///< In the output's buffer. Empty for the system's usual.
  std::optional<std::size_t> channels{};  ///< Empty for two, or one if the device has no more.
  std::size_t inputs = 0;
  std::string input_device{};  ///< Empty for the output's, or the default if that is too.
};

/// What was granted, which need not be what was asked for.
struct AudioFormat {
  std::string driver;   ///< The sound system.
  std::string library;  ///< Through which it is played.
  std::string device;
  std::string input_device;  ///< Empty if there are no inputs.
  int rate;
  std::size_t block;
  std::size_t channels;
  std::size_t inputs;
  /// What RtAudio costs on these devices, or would cost, beside the system's own library.
  std::string rtaudio_cost{};
  /// How its sound could reach another cage. Empty if it cannot.
  std::string hazard{};
};

}  // namespace syrinx
