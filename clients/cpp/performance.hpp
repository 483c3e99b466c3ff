// Streams a whole signal in real time, as a rig would, and keeps what comes back and when.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "clients/cpp/client.hpp"

namespace syrinx {

struct Performance {
  /// When the block with this frame of the signal was sent.
  [[nodiscard]] Clock::time_point sent_at(std::size_t frame) const {
    return sendings[frame / block_frames];
  }
  /// When the datagram with this sample of the sound arrived. The sample must have come.
  [[nodiscard]] Clock::time_point arrived_at(std::size_t sample) const {
    return arrivals.upper_bound(sample)->second;
  }

  int rate = 0;
  /// Lined up with the signal, and as long. What was lost on the way back is zeros.
  std::vector<float> sound;
  std::size_t missing_samples = 0;
  std::string status;  ///< The daemon's JSON about the voice, at the end.
  bool interrupted = false;

  std::size_t block_frames = 1;
  std::vector<Clock::time_point> sendings;
  std::map<std::size_t, Clock::time_point> arrivals;  ///< By one past the datagram's last sample.
};

/// Sends a block each millisecond, and stops the voice at the end. It ends early, with the sound so
/// far, once `interrupted` says so. Throws as Client does.
Performance perform(Client& client, const std::string& voice, const Signal& signal,
                    const std::function<bool()>& interrupted = {});

}  // namespace syrinx
