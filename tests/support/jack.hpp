// A real JACK server with no hardware, and a player and a recorder for the daemon's ports.
#pragma once

#include <jack/jack.h>

#include <atomic>
#include <chrono>
#include <span>
#include <string>
#include <vector>

#include "tests/support/process.hpp"

namespace syrinx::test {

/// Programs that start from now on find none of the user's sound servers or cards. Returns the name
/// of the only JACK server that they look for.
std::string hide_sound_systems();

/// Has a name of its own, which programs started after it will use. A user's server is left alone.
class JackServer {
 public:
  JackServer(int rate, int period);

 private:
  std::string name_;
  Process process_;
};

/// Plays a sound round and round into a port.
class JackPlayer {
 public:
  JackPlayer(const std::string& port, std::vector<float> sound);
  JackPlayer(const JackPlayer&) = delete;
  JackPlayer& operator=(const JackPlayer&) = delete;
  ~JackPlayer();

 private:
  static int play(jack_nframes_t frames, void* self);

  jack_client_t* client_;
  jack_port_t* output_ = nullptr;
  std::vector<float> sound_;
  std::size_t played_ = 0;
};

/// Wires one port back to another, through so many samples of delay.
class JackCable {
 public:
  JackCable(const std::string& from, const std::string& to, std::size_t delay);
  JackCable(const JackCable&) = delete;
  JackCable& operator=(const JackCable&) = delete;
  ~JackCable();

 private:
  static int carry(jack_nframes_t frames, void* self);

  jack_client_t* client_;
  jack_port_t* input_ = nullptr;
  jack_port_t* output_ = nullptr;
  std::vector<float> ring_;
  std::size_t carried_ = 0;
};

class JackRecorder {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;

  /// Records from now on, until it is full.
  JackRecorder(const std::string& port, double seconds);
  JackRecorder(const JackRecorder&) = delete;
  JackRecorder& operator=(const JackRecorder&) = delete;
  ~JackRecorder();

  [[nodiscard]] std::span<const float> sound() const {
    return std::span(samples_).first(size_.load());
  }
  /// When the period with this sample began, plus the sample's place in that period.
  [[nodiscard]] TimePoint time_of(std::size_t sample) const;
  [[nodiscard]] int xruns() const { return xruns_.load(); }

 private:
  static int record(jack_nframes_t frames, void* self);

  jack_client_t* client_;
  jack_port_t* input_ = nullptr;
  std::size_t rate_ = 0;
  std::size_t period_ = 0;
  std::vector<float> samples_;
  std::vector<TimePoint> period_starts_;
  std::atomic<std::size_t> size_ = 0;
  std::atomic<int> xruns_ = 0;
};

}  // namespace syrinx::test
