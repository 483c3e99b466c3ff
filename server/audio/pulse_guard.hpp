// Keeps asking PulseAudio whether the daemon's sound still goes where it should.
#pragma once

#include <atomic>
#include <thread>

#include "server/audio/driver.hpp"
#include "server/audio/pulse_connection.hpp"

namespace syrinx {

/// It has its own connection and an ordinary thread, so no period waits for an answer. It fails its
/// driver if the server stops, a device goes or changes, or a stream of this process is moved.
class PulseGuard {
 public:
  /// Throws BadInput if one of those has happened already.
  PulseGuard(Driver& driver, AudioOptions options);

  /// What the sink holds, which the server may raise at any time. Real-time safe.
  [[nodiscard]] std::size_t sink_frames() const { return sink_frames_; }

 private:
  /// Each gives a fault, or null.
  const char* check();
  const char* check(const Device& device, Direction direction);
  const char* check_streams();
  void run(const std::stop_token& stop);

  Driver* driver_;
  AudioOptions options_;
  PulseConnection connection_;
  bool has_news_ = false;
  std::atomic<std::size_t> sink_frames_ = 0;
  std::jthread thread_;
};

}  // namespace syrinx
