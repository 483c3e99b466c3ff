// The real daemon's delays: a `render` round trip beside a bare echo, and sound under JACK.
#include <arpa/inet.h>
#include <fmt/core.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <nlohmann/json.hpp>
#include <random>
#include <thread>

#include "clients/cli/timing.hpp"
#include "protocol/limits.hpp"
#include "tests/bench/scsynth.hpp"
#include "tests/support/jack.hpp"

namespace syrinx::test {
namespace {

using namespace std::chrono_literals;

constexpr int rate = 48000;
constexpr int jack_period = 128;

void pin(pid_t thread, int core) {
  cpu_set_t cores{};
  CPU_SET(core, &cores);
  sched_setaffinity(thread, sizeof cores, &cores);
}

/// A blocking socket on loopback, with nothing around it.
class BareSocket {
 public:
  BareSocket() {
    sockaddr_in any = loopback(0);
    const timeval patience{5, 0};
    setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    if (bind(socket_, reinterpret_cast<sockaddr*>(&any), sizeof any) != 0)
      throw std::runtime_error("cannot bind");
  }
  BareSocket(const BareSocket&) = delete;
  BareSocket& operator=(const BareSocket&) = delete;
  ~BareSocket() { close(socket_); }

  [[nodiscard]] int port() const {
    sockaddr_in own{};
    socklen_t size = sizeof own;
    getsockname(socket_, reinterpret_cast<sockaddr*>(&own), &size);
    return ntohs(own.sin_port);
  }
  void send(std::span<const char> datagram, int port) const {
    const sockaddr_in to = loopback(port);
    sendto(socket_, datagram.data(), datagram.size(), 0, reinterpret_cast<const sockaddr*>(&to),
           sizeof to);
  }
  std::span<const char> receive() {
    return std::span(buffer_).first(
        std::max<ssize_t>(recv(socket_, buffer_.data(), buffer_.size(), 0), 0));
  }

 private:
  static sockaddr_in loopback(int port) {
    return {AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}, {}};
  }

  int socket_ = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  std::array<char, 2048> buffer_{};
};

/// The same datagram goes to the echo and to the daemon, in turns of 100.
void round_trips(int client_core, int server_core) {
  const Daemon daemon;
  BareSocket client;
  BareSocket mirror;
  const std::jthread echo([&, port = client.port()] {
    pin(0, server_core);
    for (auto datagram = mirror.receive(); !datagram.empty(); datagram = mirror.receive())
      mirror.send(datagram, port);
  });
  pin(daemon.pid(), server_core);

  Signal block{Layout::parse("alpha:beta"), rate, {}};
  for (int i = 0; i < 48; ++i)
    block.samples.insert(block.samples.end(), {-0.15F, -0.5F - 0.001F * static_cast<float>(i)});
  const Datagram request = encode(block_message("/voice/a/render", {block, std::nullopt}));
  const std::array ports{mirror.port(), std::stoi(daemon.port())};
  std::array<Delays, 2> delays;
  std::jthread([&] {
    pin(0, client_core);
    for (std::size_t i = 0; i < 40000; ++i) {
      const std::size_t turn = i / 100 % 2;
      const Clock::time_point sent = Clock::now();
      client.send(request, ports[turn]);
      if (client.receive().size() < 48 * sizeof(float))
        throw std::runtime_error("a round trip brought no samples");
      delays[turn].add(Clock::now() - sent);
    }
  }).join();
  client.send({}, mirror.port());

  const auto us = [&](std::size_t turn, double share) {
    return 1000 * delays[turn].quantile_ms(share);
  };
  fmt::print("{:<14}{:>9.1f}{:>9.1f}{:>12.1f}{:>9.1f}{:>12.2f}\n",
             client_core == server_core ? "one core" : "two cores", us(0, 0.5), us(0, 0.99),
             us(1, 0.5), us(1, 0.99), us(1, 0.5) / us(0, 0.5));
}

/// From each time to the first sound after it at the port, plus the frames that a card would take
/// to play that sound. The notes must be further apart than their delay. With `steady_only`, notes
/// that follow a jump of the card's clock within 200 ms are left out.
Delays delays_to_sound(const JackRecorder& recorder, const std::vector<Clock::time_point>& sendings,
                       bool steady_only, std::int64_t card_frames) {
  const std::span<const float> sound = recorder.sound();
  Delays delays;
  std::size_t sample = rate / 5;
  for (const Clock::time_point sent : sendings) {
    while (sample < sound.size() &&
           (std::abs(sound[sample]) < 0.001F || recorder.time_of(sample) < sent))
      ++sample;
    if (sample == sound.size() || recorder.time_of(sample) - sent > 25ms) {
      delays.add_lost();
      continue;
    }
    const Clock::time_point heard = recorder.time_of(sample);
    if (steady_only && heard - recorder.time_of(sample - rate / 5) > 200500us) continue;
    delays.add(heard - sent + std::chrono::nanoseconds(std::nano::den * card_frames / rate));
  }
  return delays;
}

void print_rows(const char* name, const JackRecorder& recorder,
                const std::vector<Clock::time_point>& sendings,
                std::int64_t card_frames = jack_period) {
  const double period_ms = 1000.0 * jack_period / rate;
  for (const bool steady_only : {false, true}) {
    const Delays delays = delays_to_sound(recorder, sendings, steady_only, card_frames);
    if (delays.measured() == 0) throw std::runtime_error("no note was heard clear of an xrun");
    fmt::print("{:<17}{:>7.2f}{:>7.2f}{:>7.2f}{:>8.3f}{:>16.2f}{:>7}{:>6}{:>7}\n",
               steady_only ? "  clear of xruns" : name, delays.quantile_ms(0.05),
               delays.quantile_ms(0.5), delays.quantile_ms(0.95),
               delays.quantile_ms(0.95) - delays.quantile_ms(0.05),
               delays.quantile_ms(0.5) / period_ms, delays.measured(), delays.lost(),
               steady_only ? "" : std::to_string(recorder.xruns()));
  }
}

/// `play` turns a note on or off.
void notes_under_jack(const char* name, const char* port, const std::function<void(bool on)>& play,
                      std::int64_t card_frames = jack_period) {
  const JackRecorder recorder(port, 20);
  std::this_thread::sleep_for(200ms);
  std::mt19937 random(1);
  std::vector<Clock::time_point> sendings;
  for (int i = 0; i < 300; ++i) {
    std::this_thread::sleep_for(25ms + std::chrono::microseconds(random() % 8000));
    sendings.push_back(Clock::now());
    play(true);
    std::this_thread::sleep_for(6ms);
    play(false);
  }
  print_rows(name, recorder, sendings, card_frames);
}

WallTime soon() { return std::chrono::system_clock::now() + 10ms; }

void scsynth_under_jack() {
  const int port = BareSocket().port();
  const Process server({"scsynth", "-u", std::to_string(port), "-B", "127.0.0.1", "-R", "0", "-D",
                        "0", "-i", "0", "-o", "1"});
  wait_until([&] { return server.out().find("server ready") != std::string::npos; }, "scsynth");
  BareSocket client;
  client.send(encode(Message{"/d_recv", {note_synthdef()}}), port);
  client.receive();
  client.send(encode(Message{"/s_new", {"note", 1000, 0, 0}}), port);
  const auto level = [](bool on) {
    return std::vector{Message{"/n_set", {1000, 0, on ? 0.3F : 0.0F}}};
  };
  notes_under_jack("scsynth n_set", "SuperCollider:out_1",
                   [&](bool on) { client.send(encode(level(on)[0]), port); });
  notes_under_jack("scsynth, +10 ms", "SuperCollider:out_1",
                   [&](bool on) { client.send(encode_bundle(level(on), soon()), port); });
}

/// Timed from when each onset's block was due to be sent, so the sender's jitter is the daemon's to
/// take out.
void stream_under_jack(const char* name, Client& client) {
  const JackRecorder recorder("syrinxd:outport 0", 20);
  const Signal probe = onset_probe(300);
  const auto voice = [&] { return nlohmann::json::parse(client.voice_status("b"))["voices"][0]; };
  const double late_before = voice()["late_blocks"];
  std::vector<Clock::time_point> sendings;
  std::size_t sent_late = 0;
  const Clock::time_point began = Clock::now();
  for (std::size_t ms = 0; ms < probe.frames(); ++ms) {
    const Clock::time_point due = began + std::chrono::milliseconds(ms);
    // A rig is clocked by a crystal. This machine's timers wander, so the last stretch is spun.
    std::this_thread::sleep_until(due - 300us);
    while (Clock::now() < due) {
    }
    client.stream("b", probe.slice(ms, 1), static_cast<std::int64_t>(ms));
    sent_late += Clock::now() - due > 2ms ? 1 : 0;
    if (ms > 0 && probe.samples[ms] > probe.samples[ms - 1]) sendings.push_back(due);
  }
  print_rows(name, recorder, sendings);
  const nlohmann::json after = voice();
  const double percent = 100 / static_cast<double>(probe.frames());
  fmt::print(
      "  with a delay of {:.1f} ms, {:.2f}% of blocks were late; {:.2f}% were sent over 2 ms "
      "late\n",
      after["stream"]["delay_ms"].get<double>() - after["stream"]["block_ms"].get<double>() -
          1000.0 * jack_period / rate,
      percent * (after["late_blocks"].get<double>() - late_before),
      percent * static_cast<double>(sent_late));
}

std::vector<Message> gesture(bool on) { return {{"/voice/a/gesture", {on ? -0.15F : 0.05F, -1}}}; }

void syrinx_under_jack() {
  const Daemon daemon({"--audio", "jack"});
  Client client(daemon.address());
  notes_under_jack("gesture", "syrinxd:outport 0", [&](bool on) { client.send(gesture(on)[0]); });
  notes_under_jack("gesture, +10 ms", "syrinxd:outport 0",
                   [&](bool on) { client.send_at(soon(), gesture(on)); });
  client.stop("a");
  for (const auto& [name, key, value] :
       {std::tuple{"stream, 10 ms", "stream_delay_ms", Argument(10)},
        {"stream, 2 ms", "stream_delay_ms", 2},
        {"stream, arrivals", "stream_delay_from", "arrivals"}}) {
    client.send({"/voice/b/set", {key, value}});
    stream_under_jack(name, client);
  }
}

/// Here the card takes as long as JACK says that it does.
void heard_timetags_under_jack() {
  const Daemon daemon({"--audio", "jack", "--timetags", "heard"});
  Client client(daemon.address());
  notes_under_jack(
      "heard at +10 ms", "syrinxd:outport 0", [&](bool on) { client.send_at(soon(), gesture(on)); },
      nlohmann::json::parse(client.status())["audio"]["device_latency_frames"]);
}

void measure() {
  fmt::print("\nround trip of 48 frames, in µs\n{:<14}{:>9}{:>9}{:>12}{:>9}{:>12}\n", "",
             "echo p50", "p99", "render p50", "p99", "p50 ratio");
  if (std::thread::hardware_concurrency() > 1) round_trips(0, 1);
  round_trips(0, 0);

  fmt::print("\ndatagram to sound under JACK at {} frames, output period included, in ms\n",
             jack_period);
  fmt::print("{:<17}{:>7}{:>7}{:>7}{:>8}{:>16}{:>7}{:>6}{:>7}\n", "", "p5", "p50", "p95", "spread",
             "p50 in periods", "notes", "lost", "xruns");
  const JackServer server(rate, jack_period);
  syrinx_under_jack();
  heard_timetags_under_jack();
  scsynth_under_jack();
}

}  // namespace
}  // namespace syrinx::test

int main() {
  try {
    syrinx::test::measure();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
