// OSC 1.0 packets as plain values.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace syrinx {

using Datagram = std::vector<char>;
using Blob = std::vector<char>;
using WallTime = std::chrono::time_point<std::chrono::system_clock, std::chrono::nanoseconds>;
using Argument = std::variant<std::int32_t, std::int64_t, float, double, std::string, Blob>;

struct Message {
  std::string address;
  std::vector<Argument> arguments;
};

/// One message of a packet, or the place where one could not be read.
struct Element {
  Message message;
  std::optional<WallTime> due;  ///< The latest timetag of the bundles around it.
  std::string fault;            ///< Empty if the message is sound.
  bool is_last = true;          ///< Of its packet.
};

/// Takes any bytes and throws nothing. A broken element of a bundle costs only itself.
std::vector<Element> decode(std::span<const char> packet);

/// Throws BadInput if the result would not fit a datagram.
Datagram encode(const Message& message);
Datagram encode_bundle(std::span<const Message> messages, std::optional<WallTime> due);

/// The value of any numeric argument.
std::optional<double> number_in(const Argument& argument);

/// How samples travel: as one argument each, or as one blob of little-endian float32.
enum class SampleForm : std::uint8_t { list, blob };

struct Samples {
  std::vector<float> values;
  SampleForm form;
};

void append_samples(Message& message, std::span<const float> samples, SampleForm form);
/// Throws BadInput unless the arguments are all numbers, or one blob of whole floats.
Samples samples_in(std::span<const Argument> arguments);

}  // namespace syrinx
