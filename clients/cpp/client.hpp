// The daemon's protocol as C++ calls. docs/connect/cpp.md lists them.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "clients/cpp/link.hpp"
#include "clients/cpp/overlap.hpp"
#include "protocol/replies.hpp"
#include "protocol/requests.hpp"

namespace syrinx {

/// The daemon answered with /server/error.
class Refused : public std::runtime_error {
 public:
  explicit Refused(const reply::Error& error)
      : std::runtime_error("the daemon refused " + error.address + ": " + error.reason) {}
};

/// For one thread at a time. A call that waits throws NoAnswer after the timeout, and Refused for
/// an error, which may be that of an earlier call that did not wait.
class Client {
 public:
  explicit Client(const std::string& server = "127.0.0.1",
                  Clock::duration timeout = std::chrono::seconds(2))
      : link_(server), timeout_(timeout) {}

  // These do not wait.

  void gesture(std::string_view voice, float alpha, float beta);
  /// As in MIDI, but with fractions. A velocity of 0 ends it.
  void note(std::string_view voice, float number, float velocity);
  void channel(std::string_view voice, Channel channel, float value);
  /// `first` counts the voice's frames ahead of this block, which holds at most 100 ms.
  void stream(std::string_view voice, const Signal& block, std::int64_t first);
  /// From now on each `stream` also carries so many of that voice's earlier blocks, as far as they
  /// fit. They make up for lost ones if the voice's `stream_delay_ms` is at least that many blocks.
  void set_redundancy(std::size_t blocks) { redundancy_ = blocks; }
  void set(std::string_view voice, const std::string& key, const SettingValue& value);
  [[nodiscard]] std::size_t redundancy() const { return redundancy_; }
  /// To be called again within 10 s. With a redundancy, the audio of so many earlier periods comes
  /// again with each, under its own index.
  void subscribe(std::string_view voice, std::size_t redundancy = 0);
  void unsubscribe(std::string_view voice);
  /// A song or a generator; by default the voice's own generator.
  void sing(std::string_view voice, const std::string& name = "");
  void trigger(std::string_view voice);
  void stop(std::string_view voice);
  void stop_all();
  void send(const Message& message);
  /// The daemon acts on them all at that time, by its wall clock.
  void send_at(WallTime time, std::span<const Message> messages);

  // These wait.

  /// As for `stream`. The voice's first block must have `first` = 0.
  reply::Audio render(std::string_view voice, const Signal& block, std::int64_t first);
  /// Also proves that all earlier messages were taken, or throws.
  reply::Pong ping();
  /// JSON, with the voices from that one on that fit a datagram.
  std::string status(std::size_t first_voice = 0);
  /// The same, with that voice alone, or with none if it does not exist.
  std::string voice_status(std::string_view voice);

  /// The next reply that no call has claimed, such as a subscription's audio. An error is a reply
  /// like any other here.
  std::optional<Reply> receive(Clock::time_point deadline);

  [[nodiscard]] const std::string& server() const { return link_.server(); }
  [[nodiscard]] std::string own_host() const { return link_.own_host(); }

 private:
  std::optional<Reply> read(Clock::time_point deadline);
  std::string await_status();
  Reply await(const std::function<bool(const Reply&)>& wanted);

  Link link_;
  Clock::duration timeout_;
  std::deque<Reply> unclaimed_;
  std::int32_t next_token_ = 0;
  std::size_t redundancy_ = 0;
  std::map<std::string, Overlap> overlaps_;
};

}  // namespace syrinx
