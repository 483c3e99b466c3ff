// What the daemon sends back, and how a client reads it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "protocol/osc.hpp"

namespace syrinx {
namespace reply {

struct Audio {
  std::string voice;
  std::int32_t index;
  int rate;
  std::vector<float> samples;
};

struct Pong {
  Argument token;
  std::int32_t index;  ///< Where the daemon's clock stood when it answered.
  int rate;
};

struct Status {
  std::string json;
};

struct Error {
  std::string address;
  std::string reason;
};

}  // namespace reply

using Reply = std::variant<reply::Audio, reply::Pong, reply::Status, reply::Error>;

/// As many datagrams as the samples need, and one even for none. `first` need not be wrapped.
std::vector<Datagram> encode_audio(std::string_view voice, std::int64_t first, int rate,
                                   std::span<const float> samples, SampleForm form);
Datagram encode(const reply::Pong& pong);
Datagram encode(const reply::Status& status);
Datagram encode(const reply::Error& error);

/// Empty for a message that is none of the replies, as one from a later version may be.
std::optional<Reply> parse_reply(const Message& message);

}  // namespace syrinx
