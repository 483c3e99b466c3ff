#include "clients/cpp/client.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "protocol/limits.hpp"

namespace syrinx {
namespace {

/// Bounds the memory of a program that subscribes and never receives.
constexpr std::size_t most_unclaimed = 65536;

std::string address_of(std::string_view voice, std::string_view verb) {
  check_voice_name(voice);
  return voice_address(voice, verb);
}

}  // namespace

void Client::gesture(std::string_view voice, float alpha, float beta) {
  send({address_of(voice, "gesture"), {alpha, beta}});
}

void Client::note(std::string_view voice, float number, float velocity) {
  send({address_of(voice, "note"), {number, velocity}});
}

void Client::channel(std::string_view voice, Channel channel, float value) {
  send({address_of(voice, name_of(channel)), {value}});
}

void Client::stream(std::string_view voice, const Signal& block, std::int64_t first) {
  const Signal& sent =
      redundancy_ > 0 ? overlaps_[std::string(voice)].extend(block, first, redundancy_) : block;
  send(block_message(address_of(voice, "stream"), {sent, first}));
}

void Client::set(std::string_view voice, const std::string& key, const SettingValue& value) {
  send({address_of(voice, "set"),
        {key, std::visit([](const auto& held) -> Argument { return held; }, value)}});
}

void Client::subscribe(std::string_view voice, std::size_t redundancy) {
  Message message{address_of(voice, "subscribe"), {std::string("blob")}};
  if (redundancy > 0)
    message.arguments.emplace_back(static_cast<std::int32_t>(std::min(redundancy, max_redundancy)));
  send(message);
}

void Client::unsubscribe(std::string_view voice) { send({address_of(voice, "unsubscribe"), {}}); }

void Client::sing(std::string_view voice, const std::string& name) {
  send({address_of(voice, "sing"), {name}});
}

void Client::trigger(std::string_view voice) { send({address_of(voice, "trigger"), {}}); }

void Client::stop(std::string_view voice) { send({address_of(voice, "stop"), {}}); }

void Client::stop_all() { send({"/server/stop", {}}); }

void Client::send(const Message& message) { link_.send(encode(message)); }

void Client::send_at(WallTime time, std::span<const Message> messages) {
  link_.send(encode_bundle(messages, time));
}

reply::Audio Client::render(std::string_view voice, const Signal& block, std::int64_t first) {
  send(block_message(address_of(voice, "render"), {block, first}));
  const auto index_of = [&](std::int64_t position, int rate) {
    return wrap_index(std::llround(std::ceil(static_cast<double>(position) * rate / block.rate)));
  };
  // Only the piece that comes next is taken, so a lost one ends in NoAnswer and not in a splice.
  reply::Audio whole{std::string(voice), 0, 0, {}};
  const auto next_index = [&](int rate) {
    return wrap_index(index_of(first, rate) + std::ssize(whole.samples));
  };
  while (whole.rate == 0 ||
         next_index(whole.rate) !=
             index_of(first + static_cast<std::int64_t>(block.frames()), whole.rate)) {
    const auto piece = std::get<reply::Audio>(await([&](const Reply& reply) {
      const auto* audio = std::get_if<reply::Audio>(&reply);
      return audio != nullptr && audio->voice == voice && audio->index == next_index(audio->rate);
    }));
    whole.rate = piece.rate;
    whole.samples.insert(whole.samples.end(), piece.samples.begin(), piece.samples.end());
  }
  whole.index = index_of(first, whole.rate);
  return whole;
}

reply::Pong Client::ping() {
  const Argument token = next_token_ = wrap_index(next_token_ + 1);
  send({"/server/ping", {token}});
  return std::get<reply::Pong>(await([&](const Reply& reply) {
    const auto* pong = std::get_if<reply::Pong>(&reply);
    return pong != nullptr && pong->token == token;
  }));
}

std::string Client::status(std::size_t first_voice) {
  send({"/server/status", {0, static_cast<std::int32_t>(first_voice)}});
  return await_status();
}

std::string Client::voice_status(std::string_view voice) {
  send({voice_address(voice, "status"), {}});
  return await_status();
}

std::string Client::await_status() {
  return std::get<reply::Status>(
             await([](const Reply& reply) { return std::holds_alternative<reply::Status>(reply); }))
      .json;
}

std::optional<Reply> Client::receive(Clock::time_point deadline) {
  if (unclaimed_.empty()) return read(deadline);
  Reply reply = std::move(unclaimed_.front());
  unclaimed_.pop_front();
  return reply;
}

std::optional<Reply> Client::read(Clock::time_point deadline) {
  while (const auto datagram = link_.receive(deadline)) {
    for (const Element& element : decode(*datagram)) {
      if (std::optional<Reply> reply = parse_reply(element.message)) return reply;
    }
  }
  return std::nullopt;
}

Reply Client::await(const std::function<bool(const Reply&)>& wanted) {
  const Clock::time_point deadline = Clock::now() + timeout_;
  while (std::optional<Reply> reply = read(deadline)) {
    if (wanted(*reply)) return std::move(*reply);
    if (const auto* error = std::get_if<reply::Error>(&*reply)) throw Refused(*error);
    if (unclaimed_.size() == most_unclaimed) unclaimed_.pop_front();
    unclaimed_.push_back(std::move(*reply));
  }
  throw NoAnswer(fmt::format(
      "no answer from {} in {:g} s; is syrinxd running there, and does it --allow this host?",
      server(), std::chrono::duration<double>(timeout_).count()));
}

}  // namespace syrinx
