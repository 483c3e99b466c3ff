#include "protocol/replies.hpp"

#include <algorithm>
#include <utility>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "protocol/requests.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

std::size_t samples_per_datagram(std::string_view address, SampleForm form) {
  constexpr std::size_t overhead = 24;  // Padding, type tags, index, rate and a blob's size.
  const std::size_t bytes_each = form == SampleForm::blob ? 4 : 5;
  return (max_audio_datagram_bytes - address.size() - overhead) / bytes_each;
}

/// Pd and Max cannot read 64-bit types, so replies have none.
Argument narrowed(const Argument& token) {
  if (const auto* wide = std::get_if<std::int64_t>(&token)) {
    if (std::in_range<std::int32_t>(*wide)) return static_cast<std::int32_t>(*wide);
    return std::to_string(*wide);
  }
  if (const auto* wide = std::get_if<double>(&token)) return static_cast<float>(*wide);
  return token;
}

template <class T>
const T* argument(const Message& message, std::size_t position) {
  return position < message.arguments.size() ? std::get_if<T>(&message.arguments[position])
                                             : nullptr;
}

std::optional<Reply> parse_audio(const Message& message) {
  const std::vector<std::string_view> path = split(message.address, '/');
  const auto* index = argument<std::int32_t>(message, 0);
  const auto* rate = argument<std::int32_t>(message, 1);
  if (path.size() != 4 || path[3] != "audio" || index == nullptr || rate == nullptr)
    return std::nullopt;
  try {
    return reply::Audio{std::string(path[2]), *index, *rate,
                        samples_in(std::span(message.arguments).subspan(2)).values};
  } catch (const BadInput&) {
    return std::nullopt;
  }
}

}  // namespace

std::vector<Datagram> encode_audio(std::string_view voice, std::int64_t first, int rate,
                                   std::span<const float> samples, SampleForm form) {
  Message message{voice_address(voice, "audio"), {}};
  const std::size_t most = samples_per_datagram(message.address, form);
  std::vector<Datagram> datagrams;
  while (datagrams.empty() || !samples.empty()) {
    const std::size_t count = std::min(most, samples.size());
    message.arguments = {wrap_index(first), rate};
    append_samples(message, samples.first(count), form);
    datagrams.push_back(encode(message));
    first += static_cast<std::int64_t>(count);
    samples = samples.subspan(count);
  }
  return datagrams;
}

Datagram encode(const reply::Pong& pong) {
  return encode(Message{"/server/pong", {narrowed(pong.token), pong.index, pong.rate}});
}

Datagram encode(const reply::Status& status) {
  return encode(Message{"/server/status", {status.json}});
}

Datagram encode(const reply::Error& error) {
  return encode(Message{"/server/error", {error.address, error.reason}});
}

std::optional<Reply> parse_reply(const Message& message) {
  if (message.address.starts_with("/voice/")) return parse_audio(message);
  const auto* first = argument<std::string>(message, 0);
  const auto* second = argument<std::string>(message, 1);
  const auto* index = argument<std::int32_t>(message, 1);
  const auto* rate = argument<std::int32_t>(message, 2);
  if (message.address == "/server/pong" && index != nullptr && rate != nullptr) {
    return reply::Pong{message.arguments[0], *index, *rate};
  }
  if (message.address == "/server/status" && first != nullptr) return reply::Status{*first};
  if (message.address == "/server/error" && first != nullptr && second != nullptr) {
    return reply::Error{*first, *second};
  }
  return std::nullopt;
}

}  // namespace syrinx
